import {
  DEFAULT_SITE_SETTINGS,
  HOUR,
  InvalidInput,
  type Question,
  readProtocol,
  readText,
  SECOND,
} from '#libs/domain';
import {
  type Endpoint,
  readDateOrder,
  readEndpoint,
  readWrittenPort,
  readWrittenTime,
  readZone,
  type WrittenTime,
} from '#libs/requests';

export const DEFAULT_TOLERANCE_SECONDS = DEFAULT_SITE_SETTINGS.toleranceSeconds;
export const LONGEST_TOLERANCE_SECONDS = 3600;
export const LONGEST_WINDOW_HOURS = 49;
export const LONGEST_REFERENCE = 200;

/** A look-up as it was asked. Null and absent mean the same. */
export interface LookupRequest {
  ip: string;
  time: string;
  until?: string | null;
  port?: number | string | null;
  protocol?: number | string | null;
  destinationIp?: string | null;
  destinationPort?: number | string | null;
  toleranceSeconds?: number | string | null;
  timeZone?: string | null;
  dateOrder?: string | null;
  reference?: string | null;
}

const optional = <Given, Read>(value: Given | null | undefined, read: (value: Given) => Read): Read | null =>
  value === null || value === undefined ? null : read(value);

export function readTolerance(value: number | string): number {
  const seconds = /^\d+(?:\.\d+)?$/.test(String(value)) ? Number(value) : NaN;
  if (seconds <= LONGEST_TOLERANCE_SECONDS) return Math.round(seconds * SECOND);
  throw new InvalidInput('toleranceSeconds', `must be a number from 0 to ${LONGEST_TOLERANCE_SECONDS}`);
}

function readWhen({ time, until, timeZone, dateOrder }: LookupRequest): WrittenTime {
  const context = {
    zone: optional(timeZone, (text) => readZone('timeZone', text)) ?? undefined,
    dateOrder: optional(dateOrder, (text) => readDateOrder('dateOrder', text)) ?? undefined,
  };
  const start = readWrittenTime('time', time, context);
  const end = optional(until, (text) => readWrittenTime('until', text, context)) ?? start;
  if (end.to < start.from) throw new InvalidInput('until', 'must not be before time');
  if (end.to - start.from > LONGEST_WINDOW_HOURS * HOUR)
    throw new InvalidInput(
      'until',
      `must be within ${LONGEST_WINDOW_HOURS} hours of time: search a longer period instead`,
    );
  return { ...start, to: end.to, doubt: start.doubt ?? end.doubt };
}

/** The port may be written with the address, apart from it, or both. */
function portOf(field: string, apart: LookupRequest['port'], endpoint: Endpoint | null): number | null {
  const [port, attached] = [optional(apart, (text) => readWrittenPort(field, text)), endpoint?.port ?? null];
  if (port !== null && attached !== null && port !== attached)
    throw new InvalidInput(field, `is ${port}, but the address ends in the port ${attached}`);
  return port ?? attached;
}

/** A minute, a day or a window becomes its middle, with a tolerance that reaches past both ends. */
export function readLookupRequest(
  request: LookupRequest,
  defaultTolerance = DEFAULT_TOLERANCE_SECONDS,
): { question: Question; when: WrittenTime; reference: string | null } {
  const source = readEndpoint('ip', request.ip);
  const destination = optional(request.destinationIp, (text) => readEndpoint('destinationIp', text));
  const when = readWhen(request);
  const half = Math.ceil((when.to - when.from) / 2);
  return {
    question: {
      ip: source.ip,
      at: when.from + half,
      port: portOf('port', request.port, source),
      protocol: optional(request.protocol, (protocol) => readProtocol('protocol', protocol)),
      destinationIp: destination?.ip ?? null,
      destinationPort: portOf('destinationPort', request.destinationPort, destination),
      tolerance:
        half + (optional(request.toleranceSeconds, readTolerance) ?? Math.round(defaultTolerance * SECOND)),
    },
    when,
    reference: optional(request.reference, (text) => readText('reference', text, LONGEST_REFERENCE)),
  };
}
