import {
  type ConnectionRecord,
  endFlags,
  type EventTime,
  type PortBlockEvent,
  SECOND,
  startFlags,
} from '#libs/domain';
import type { BlockEvent, FlowEvent } from '#libs/nat-formats';

export function connectionRecord(
  event: FlowEvent,
  deviceId: number,
  { at, source }: EventTime,
): ConnectionRecord {
  const opens = event.kind === 'open';
  const started =
    event.durationSeconds === undefined ? (opens ? at : null) : at - event.durationSeconds * SECOND;
  return {
    deviceId,
    kind: event.of,
    protocol: event.protocol,
    id: event.id ?? null,
    privateIp: event.privateIp,
    privatePort: event.privatePort,
    publicIp: event.publicIp ?? null,
    publicPort: event.publicPort ?? null,
    destinationIp: event.destinationIp ?? null,
    destinationPort: event.destinationPort ?? null,
    started,
    ended: opens ? null : at,
    bytes: opens ? null : (event.bytes ?? null),
    flags: (started === null ? 0 : startFlags(source)) | (opens ? 0 : endFlags(source)),
  };
}

const ACTIONS = { 'block-open': 'open', 'block-active': 'active', 'block-close': 'close' } as const;

export const portBlockEvent = (
  event: BlockEvent,
  deviceId: number,
  { at, source }: EventTime,
): PortBlockEvent => ({
  deviceId,
  action: ACTIONS[event.kind],
  at,
  timeSource: source,
  protocol: event.protocol ?? null,
  privateIp: event.privateIp,
  publicIp: event.publicIp,
  firstPort: event.publicPort,
  lastPort: event.publicPortEnd,
});
