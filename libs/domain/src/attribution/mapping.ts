import {
  type ConnectionKind,
  habitsOf,
  type LoggingHabits,
  type PublicRecord,
  seenRange,
  timeSourceOf,
} from '../connections/connection-record';
import type { PortBlockEvent } from '../connections/port-block';
import type { NatRule } from '../deterministic/nat-rule';
import type { Segment } from '../deterministic/plan';
import type { TimeSource } from '../time/event-time';
import { SECOND, type TimeRange } from '../time/time';
import { groupBy, uniqueBy } from '../values/group-by';
import { compareText } from '../values/text';

/** Public ports standing for a private address over some time, whichever kind of log told of it. */
export interface Mapping {
  kind: ConnectionKind | 'block';
  deviceId: number;
  id: string | null;
  protocol: number | null;
  privateIp: string;
  privatePort: number | null;
  publicIp: string;
  firstPort: number;
  lastPort: number;
  destinationIp: string | null;
  destinationPort: number | null;
  /** As logged; null where the log is missing. */
  started: number | null;
  ended: number | null;
  /** From its first record to its last. */
  seen: TimeRange;
  /** As in PortBlockEvent. */
  session?: string | null;
  /** For a block that was never logged, but follows from a deterministic rule. */
  rule?: Omit<NatRule, 'segments'> & { segment: Segment };
  timeSource: TimeSource;
  /** Those of a connection's log format. */
  habits?: LoggingHabits;
}

export const connectionMapping = (record: PublicRecord): Mapping => ({
  kind: record.kind,
  deviceId: record.deviceId,
  id: record.id,
  protocol: record.protocol,
  privateIp: record.privateIp,
  privatePort: record.privatePort,
  publicIp: record.publicIp,
  firstPort: record.publicPort,
  lastPort: record.publicPort,
  destinationIp: record.destinationIp,
  destinationPort: record.destinationPort,
  started: record.started,
  ended: record.ended,
  seen: seenRange(record),
  timeSource: timeSourceOf(record),
  habits: habitsOf(record),
});

const blockMapping = ({ action, at, ...block }: PortBlockEvent): Mapping => ({
  ...block,
  kind: 'block',
  id: null,
  privatePort: null,
  destinationIp: null,
  destinationPort: null,
  started: action === 'open' ? at : null,
  ended: action === 'close' ? at : null,
  seen: { from: at, to: at },
});

const ACTIONS: PortBlockEvent['action'][] = ['open', 'active', 'close'];

/**
 * The events of one instant as they must have happened: what ends or confirms the present holder, then
 * those who came and went, then whoever stays.
 */
function inTurn(instant: PortBlockEvent[], holder: string | undefined): PortBlockEvent[] {
  const leaving = new Set(instant.filter(({ action }) => action === 'close').map((event) => event.privateIp));
  const turn = ({ action, privateIp }: PortBlockEvent): number =>
    privateIp === holder ? (action === 'open' ? 2 : 0) : leaving.has(privateIp) ? 1 : 2;
  const ordered = instant.toSorted(
    (a, b) =>
      turn(a) - turn(b) ||
      compareText(a.privateIp, b.privateIp) ||
      ACTIONS.indexOf(a.action) - ACTIONS.indexOf(b.action) ||
      compareText(a.timeSource, b.timeSource),
  );
  return uniqueBy(ordered, ({ action, privateIp }) => `${action} ${privateIp}`);
}

/** An allocation is logged, and is also worked out from later lines' whole seconds: readings this near are one. */
export const SAME_ALLOCATION = 3 * SECOND;

const continues = (held: Mapping, { action, at, privateIp }: PortBlockEvent): boolean =>
  held.privateIp === privateIp && (action !== 'open' || at - (held.started ?? -Infinity) <= SAME_ALLOCATION);

/** `events` are about one range of ports, in time order. Any sign of another holder breaks a stretch. */
function foldBlock(events: PortBlockEvent[]): Mapping[] {
  const mappings: Mapping[] = [];
  let held: Mapping | undefined;
  for (const instant of groupBy(events, (event) => event.at).values()) {
    for (const event of inTurn(instant, held?.privateIp)) {
      if (held && continues(held, event)) {
        held.seen.to = event.at;
        if (event.session) held.session = event.session;
        if (event.timeSource === 'doubtful') held.timeSource = 'doubtful';
      } else {
        held = blockMapping(event);
        mappings.push(held);
      }
      if (event.action === 'close') [held.ended, held] = [event.at, undefined];
    }
  }
  return mappings;
}

export function blockMappings(events: readonly PortBlockEvent[]): Mapping[] {
  const ranges = groupBy(
    events.toSorted((a, b) => a.at - b.at),
    (event) => `${event.deviceId} ${event.publicIp} ${event.firstPort} ${event.lastPort} ${event.protocol}`,
  );
  return [...ranges.values()].flatMap(foldBlock);
}
