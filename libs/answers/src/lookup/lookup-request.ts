import {
  InvalidInput,
  type Question,
  readAddress,
  readInstant,
  readPort,
  readProtocol,
  readText,
  readTimeZone,
  SECOND,
} from '#libs/domain';

export const DEFAULT_TOLERANCE_SECONDS = 5;
export const LONGEST_TOLERANCE_SECONDS = 3600;
export const LONGEST_REFERENCE = 200;

/** A look-up as it was asked. Null and absent mean the same. */
export interface LookupRequest {
  ip: string;
  time: string;
  port?: number | string | null;
  protocol?: number | string | null;
  destinationIp?: string | null;
  destinationPort?: number | string | null;
  toleranceSeconds?: number | string | null;
  timeZone?: string | null;
  reference?: string | null;
}

const optional = <Given, Read>(value: Given | null | undefined, read: (value: Given) => Read): Read | null =>
  value === null || value === undefined ? null : read(value);

function readTolerance(value: number | string): number {
  const seconds = /^\d+(?:\.\d+)?$/.test(String(value)) ? Number(value) : NaN;
  if (seconds <= LONGEST_TOLERANCE_SECONDS) return Math.round(seconds * SECOND);
  throw new InvalidInput('toleranceSeconds', `must be a number from 0 to ${LONGEST_TOLERANCE_SECONDS}`);
}

export function readLookupRequest(request: LookupRequest): { question: Question; reference: string | null } {
  const timeZone = optional(request.timeZone, (zone) => readTimeZone('timeZone', zone));
  return {
    question: {
      ip: readAddress('ip', request.ip),
      at: readInstant('time', request.time, timeZone ?? undefined),
      port: optional(request.port, (port) => readPort('port', port)),
      protocol: optional(request.protocol, (protocol) => readProtocol('protocol', protocol)),
      destinationIp: optional(request.destinationIp, (ip) => readAddress('destinationIp', ip)),
      destinationPort: optional(request.destinationPort, (port) => readPort('destinationPort', port)),
      tolerance: readTolerance(request.toleranceSeconds ?? DEFAULT_TOLERANCE_SECONDS),
    },
    reference: optional(request.reference, (text) => readText('reference', text, LONGEST_REFERENCE)),
  };
}
