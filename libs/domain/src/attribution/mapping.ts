import {
  type ConnectionKind,
  firstSeen,
  lastSeen,
  type PublicRecord,
  timeSourceOf,
} from '../connections/connection-record';
import type { PortBlockEvent } from '../connections/port-block';
import type { TimeSource } from '../time/event-time';
import type { TimeRange } from '../time/time';
import { groupBy } from '../values/group-by';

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
  timeSource: TimeSource;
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
  seen: { from: firstSeen(record), to: lastSeen(record) },
  timeSource: timeSourceOf(record),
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

/** `events` are about one range of ports, in time order. */
function foldBlock(events: PortBlockEvent[]): Mapping[] {
  const mappings: Mapping[] = [];
  let held: Mapping | undefined;
  const continues = (event: PortBlockEvent): boolean =>
    event.action !== 'open' && event.privateIp === held?.privateIp;
  // Within one instant, what concerns the present holder comes first; then an open, then its own close.
  const rank = (event: PortBlockEvent): number =>
    (continues(event) ? 0 : 3) + ['open', 'active', 'close'].indexOf(event.action);
  for (const instant of groupBy(events, (event) => event.at).values()) {
    for (const event of instant.sort((a, b) => rank(a) - rank(b))) {
      if (held && continues(event)) {
        held.seen.to = event.at;
        if (event.timeSource === 'doubtful') held.timeSource = 'doubtful';
        if (event.action === 'close') [held.ended, held] = [event.at, undefined];
      } else {
        const mapping = blockMapping(event);
        mappings.push(mapping);
        if (event.action !== 'close') held = mapping;
      }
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
