import {
  type ConnectionRecord,
  EARLIEST_BELIEVABLE,
  endFlags,
  type EventTime,
  habitFlags,
  type LoggingHabits,
  type PortBlockEvent,
  SECOND,
  startFlags,
} from '#libs/domain';
import type { BlockEvent, FlowEvent } from './nat-format';

const before = (at: number, seconds: number | undefined): number | undefined =>
  seconds === undefined ? undefined : at - Math.round(seconds * SECOND);

export function connectionRecord(
  event: FlowEvent,
  deviceId: number,
  { at, source }: EventTime,
  habits?: LoggingHabits,
): ConnectionRecord {
  const opens = event.kind === 'open';
  const started = before(at, event.durationSeconds) ?? (opens ? at : null);
  // A translation serves any remote host. Some devices log the first with its open, and none with its close.
  const hasRemote = event.of === 'connection';
  return {
    deviceId,
    kind: event.of,
    protocol: event.protocol,
    id: event.id ?? null,
    privateIp: event.privateIp,
    privatePort: event.privatePort,
    publicIp: event.publicIp ?? null,
    publicPort: event.publicPort ?? null,
    destinationIp: hasRemote ? (event.destinationIp ?? null) : null,
    destinationPort: hasRemote ? (event.destinationPort ?? null) : null,
    started,
    ended: opens ? null : at,
    bytes: opens ? null : (event.bytes ?? null),
    flags: (started === null ? 0 : startFlags(source)) | (opens ? habitFlags(habits) : endFlags(source)),
  };
}

const ACTIONS = { 'block-open': 'open', 'block-active': 'active', 'block-close': 'close' } as const;

/** An allocation time nearer than this may be the line's own time, read off another clock. */
const LEAST_AGE = 10 * SECOND;

/** A line that says when its block was allocated also stands for that allocation, which may have been lost. */
export function portBlockEvents(
  event: BlockEvent,
  deviceId: number,
  { at, source }: EventTime,
): PortBlockEvent[] {
  const logged: PortBlockEvent = {
    deviceId,
    action: ACTIONS[event.kind],
    at,
    timeSource: source,
    protocol: event.protocol ?? null,
    privateIp: event.privateIp,
    publicIp: event.publicIp,
    firstPort: event.publicPort,
    lastPort: event.publicPortEnd,
  };
  // The device's own reading of a time counts only where its clock does.
  const allocated =
    before(at, event.durationSeconds) ?? (source === 'device' ? event.allocatedAt : undefined) ?? at;
  const repairs = logged.action !== 'open' && allocated >= EARLIEST_BELIEVABLE && allocated <= at - LEAST_AGE;
  return repairs ? [{ ...logged, action: 'open', at: allocated }, logged] : [logged];
}
