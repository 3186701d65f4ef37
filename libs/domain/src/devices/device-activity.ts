import { DAY, floorTo, MINUTE, type TimeRange } from '../time/time';

/** What one device sent in one minute. Counts go by event time, `lost` and `lag` by arrival. */
export interface DeviceMinute {
  deviceId: number;
  minute: number;
  events: number;
  filtered: number;
  unparsed: number;
  /** Absent in stream entries that an earlier release wrote. */
  lost?: number;
  /** See MinuteLag. */
  lag: number | null;
}

/** Messages that a device sent at some time in the range, and that will never be stored. */
export interface Loss extends TimeRange {
  count: number;
}

export const LONGEST_LOSS = 7 * DAY;

export const least = (a: number | null, b: number | null): number | null =>
  a === null || b === null ? (a ?? b) : Math.min(a, b);

/** Adds up device minutes: the proof that we were listening, and the measure of each device's clock. */
export class DeviceActivity {
  private readonly devices = new Map<number, Map<number, DeviceMinute>>();

  count(deviceId: number, at: number, what: 'events' | 'filtered' | 'unparsed', howMany = 1): void {
    this.minuteOf(deviceId, at)[what] += howMany;
  }

  /** Any minute of the range could be the one that lacks a record, so each gets its share, rounded up. */
  noteLoss(deviceId: number, { from, to, count }: Loss): void {
    const first = floorTo(Math.max(from, to - LONGEST_LOSS), MINUTE);
    const share = Math.ceil(count / ((floorTo(to, MINUTE) - first) / MINUTE + 1));
    for (let at = first; at <= to; at += MINUTE) {
      const minute = this.minuteOf(deviceId, at);
      minute.lost = (minute.lost ?? 0) + share;
    }
  }

  noteLag(deviceId: number, arrival: number, lag: number | null): void {
    const minute = this.minuteOf(deviceId, arrival);
    minute.lag = least(minute.lag, lag);
  }

  add({ deviceId, minute, events, filtered, unparsed, lost, lag }: DeviceMinute): void {
    this.count(deviceId, minute, 'events', events);
    this.count(deviceId, minute, 'filtered', filtered);
    this.count(deviceId, minute, 'unparsed', unparsed);
    if (lost) this.noteLoss(deviceId, { from: minute, to: minute, count: lost });
    this.noteLag(deviceId, minute, lag);
  }

  minutes(): DeviceMinute[] {
    return [...this.devices.values()].flatMap((minutes) => [...minutes.values()]);
  }

  private minuteOf(deviceId: number, at: number): DeviceMinute {
    let minutes = this.devices.get(deviceId);
    if (!minutes) this.devices.set(deviceId, (minutes = new Map<number, DeviceMinute>()));
    const minute = floorTo(at, MINUTE);
    let found = minutes.get(minute);
    if (!found)
      minutes.set(minute, (found = { deviceId, minute, events: 0, filtered: 0, unparsed: 0, lag: null }));
    return found;
  }
}
