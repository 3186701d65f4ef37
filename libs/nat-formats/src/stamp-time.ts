import { LRUCache } from 'lru-cache';
import { DAY, instantsOf, MINUTE, SECOND, wallClockOf } from '#libs/domain';
import type { NatEvent, Reading } from './nat-format';
import { readStamp, type Stamp } from './syslog-header';

export interface ClaimedTime {
  /** NaN if the stamp names no instant, which `eventTime` takes for impossible. */
  at: number;
  /** It fell in the hour that repeats when clocks go back, and arrival could not tell which was meant. */
  twoReadings: boolean;
}

/** Live traffic arrives well within this of one reading, and the other is at least 30 minutes off. */
const LIVE = 10 * MINUTE;

let lastDate = { key: NaN, midnight: NaN };

/** What the device's clock showed, as if in UTC. NaN if there is no such time, or no year to go by. */
export function wallClock({ year, month, day, clock }: Stamp, inYear = year): number {
  if (inYear === null || clock === null) return NaN;
  // Nearly every line is of the same day as the one before.
  const key = (inYear * 100 + month) * 100 + day;
  if (lastDate.key !== key) lastDate = { key, midnight: wallClockOf(inYear, month, day, 0) ?? NaN };
  return lastDate.midnight + clock;
}

function nearestWallClock(stamp: Stamp, arrival: number): number {
  if (stamp.year !== null) return wallClock(stamp);
  const thisYear = new Date(arrival).getUTCFullYear();
  const distance = (at: number): number => (Number.isNaN(at) ? Infinity : Math.abs(at - arrival));
  const usual = wallClock(stamp, thisYear);
  if (distance(usual) < 180 * DAY) return usual;
  return [wallClock(stamp, thisYear - 1), usual, wallClock(stamp, thisYear + 1)].reduce((best, at) =>
    distance(at) < distance(best) ? at : best,
  );
}

/** A zone's rules take some microseconds to consult, and its offset changes only between two minutes. */
const zones = new Map<string, LRUCache<number, number[]>>();

/** The zone's offsets for a time on its clocks: two in the hour that repeats, none in the hour that is skipped. */
function offsetsAt(shown: number, timeZone: string): number[] {
  let minutes = zones.get(timeZone);
  if (!minutes) zones.set(timeZone, (minutes = new LRUCache({ max: 4096 })));
  const minute = Math.floor(shown / MINUTE);
  let offsets = minutes.get(minute);
  if (!offsets) {
    offsets = instantsOf(minute * MINUTE, timeZone).map((at) => minute * MINUTE - at);
    minutes.set(minute, offsets);
  }
  return offsets;
}

/** The instant a time means. With no year it is the one nearest arrival; of two readings, the live or the first. */
export function claimedTime(time: Stamp | number, timeZone: string, arrival: number): ClaimedTime {
  if (typeof time === 'number') return { at: time, twoReadings: false };
  const shown = nearestWallClock(time, arrival);
  if (time.offset !== null || Number.isNaN(shown))
    return { at: shown - (time.offset ?? 0), twoReadings: false };
  const offsets = offsetsAt(shown, timeZone);
  if (offsets.length < 2) return { at: shown - (offsets[0] ?? NaN), twoReadings: false };
  const readings = offsets.map((offset) => shown - offset);
  const live = readings.find((at) => Math.abs(at - arrival) <= LIVE);
  const past = readings.filter((at) => at <= arrival);
  return { at: live ?? readings[0] ?? NaN, twoReadings: live === undefined && past.length > 1 };
}

/** The time of a line: its body's, or else its header's. Null if it has none. */
export function lineTime({ time, header }: Reading, timeZone: string, arrival: number): ClaimedTime | null {
  const logged = time ?? readStamp(header);
  return logged === null ? null : claimedTime(logged, timeZone, arrival);
}

/** Two stamps and a count of seconds are each cut to the second. */
const ROUNDING_SECONDS = 2;

/** A line's events, with a duration between two local times put right for a change of the zone's clocks. */
export function eventsIn({ events, localSpan }: Reading, timeZone: string): NatEvent[] {
  if (!localSpan || timeZone === 'UTC' || events.length === 0) return events;
  const { from, to, leastSeconds } = localSpan;
  const readings = offsetsAt(from, timeZone).flatMap((before) =>
    offsetsAt(to, timeZone).map((after) => (to - after - (from - before)) / SECOND),
  );
  // In the hour that repeats, the shortest that is possible claims no time that was someone else's.
  const possible = readings.filter((seconds) => seconds >= leastSeconds - ROUNDING_SECONDS);
  const durationSeconds = Math.max(leastSeconds, possible.length > 0 ? Math.min(...possible) : 0);
  return events.map((event) => ({ ...event, durationSeconds }));
}
