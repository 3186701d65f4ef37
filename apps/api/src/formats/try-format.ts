import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { CustomFormats } from '#libs/database';
import { eventTime, InvalidInput, iso } from '#libs/domain';
import {
  type BlockEvent,
  CustomReader,
  eventsIn,
  type FlowEvent,
  FormatSet,
  lineTime,
  type NatEvent,
  type ReadLine,
  readNatLine,
} from '#libs/nat-formats';
import type { Trial, TrialReport } from './formats.dto';

type Tried = TrialReport['items'][number];

const ON_TRIAL = '';

export class TryFormat extends Query<TrialReport> {
  constructor(readonly trial: Trial) {
    super();
  }
}

const presentEvent = (
  event: NatEvent & Partial<Omit<FlowEvent, 'kind'> & Omit<BlockEvent, 'kind'>>,
): Tried['events'][number] => ({
  kind: event.kind,
  protocol: event.protocol ?? null,
  id: event.id ?? null,
  privateIp: event.privateIp,
  privatePort: event.privatePort ?? null,
  publicIp: event.publicIp ?? null,
  publicPort: event.publicPort ?? null,
  lastPort: event.publicPortEnd ?? null,
  destinationIp: event.destinationIp ?? null,
  destinationPort: event.destinationPort ?? null,
  durationSeconds: event.durationSeconds ?? null,
  bytes: event.bytes ?? null,
});

function takenFirst(line: string): string | undefined {
  const builtIn = readNatLine(line);
  if (!builtIn || builtIn.reading.problem !== undefined) return undefined;
  return `the built-in format ${builtIn.format.name} takes this line first, unless its device is fixed to this one`;
}

function report(found: ReadLine | undefined, line: string, timeZone: string): Omit<Tried, 'line'> {
  if (!found) return { outcome: 'unknown', format: null, rule: null, time: null, note: null, events: [] };
  const { format, reading } = found;
  const now = Date.now();
  const time = eventTime(lineTime(reading, timeZone, now)?.at ?? null, now);
  const isCustom = format instanceof CustomReader;
  const impossible =
    time.source === 'doubtful' ? 'its time is impossible or in the future: check the zone' : undefined;
  return {
    outcome: reading.problem !== undefined ? 'unreadable' : reading.events.length > 0 ? 'read' : 'ignored',
    format: format.name === ON_TRIAL ? null : format.name,
    rule: isCustom ? format.ruleFor(line) : null,
    time: time.source === 'device' ? iso(time.at) : null,
    note:
      reading.problem ?? reading.advice ?? (isCustom ? takenFirst(line) : undefined) ?? impossible ?? null,
    events: eventsIn(reading, timeZone).map(presentEvent),
  };
}

/** Reads pasted lines as the correlator would, and stores nothing. */
@QueryHandler(TryFormat)
export class TryFormatHandler implements IQueryHandler<TryFormat> {
  constructor(private readonly formats: CustomFormats) {}

  async execute({ trial: { lines, rules, format, timeZone } }: TryFormat): Promise<TrialReport> {
    if (rules && format !== undefined)
      throw new InvalidInput('format', 'must be left out when rules are given');
    const custom = rules ? [{ name: ON_TRIAL, sharesPorts: true, rules }] : await this.formats.all();
    const set = new FormatSet(custom.map((each) => new CustomReader(each)));
    const only = rules ? ON_TRIAL : format;
    if (only !== undefined && !set.has(only)) throw new InvalidInput('format', 'must be one of /formats');
    const items = lines.map((line) => {
      // As it would come off the wire: one character per byte, and no line ending.
      const bytes = Buffer.from(line.replace(/\r?\n?$/, '')).toString('latin1');
      return {
        line,
        ...report(only === undefined ? set.read(bytes) : set.readAs(only, bytes), bytes, timeZone),
      };
    });
    return { items };
  }
}
