import type { DeviceList, DeviceLog } from '#libs/database';
import { type Gap, gapsIn, iso, overlapping, type TimeRange } from '#libs/domain';

export interface NamedGap {
  deviceId: number;
  device: string;
  channel: string;
  kind: Gap['kind'];
  from: string;
  to: string;
  count: number | null;
}

export const gapsOf = (log: DeviceLog, range: TimeRange, now: number): Gap[] =>
  overlapping(gapsIn(log.minutes, Math.min(now, log.knownUntil), log.channel), range);

export const nameGap = ({ deviceId, channel }: DeviceLog, devices: DeviceList, gap: Gap): NamedGap => ({
  deviceId,
  device: devices.label(deviceId),
  channel,
  ...gap,
  from: iso(gap.from),
  to: iso(gap.to + 1),
});

export const toTheMinute = (time: string): string => `${time.slice(0, 16).replace('T', ' ')} UTC`;

export function gapInWords({ device, channel, kind, from, to, count }: NamedGap): string {
  const what = {
    silent: `${device} sent no ${channel} messages, though it is otherwise busy,`,
    lost: `About ${count} ${channel} messages of ${device} were lost`,
    unreadable: `${count} ${channel} messages of ${device} could not be read`,
  }[kind];
  return `${what} between ${toTheMinute(from)} and ${toTheMinute(to)}.`;
}
