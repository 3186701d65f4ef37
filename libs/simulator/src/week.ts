import type { Habits } from './habits';
import type { Random } from './random';
import { pickService } from './services';

const MINUTE = 60;
const HOUR = 3600;
const DAY = 24 * HOUR;

// How busy each hour is, from 04:00 on: a night belongs to the evening before it.
const FIRST_HOUR = 4;
// prettier-ignore
const WORKDAY = [
  0.24, 0.26, 0.40, 0.66, 0.80, 0.78, 0.80, 0.84, 0.94, 0.98, 0.96, 1.02,
  1.16, 1.34, 1.52, 1.74, 1.92, 1.96, 1.66, 1.16, 0.74, 0.48, 0.34, 0.27,
];
// prettier-ignore
const WEEKEND = [
  0.28, 0.26, 0.30, 0.44, 0.72, 1.04, 1.28, 1.42, 1.48, 1.52, 1.56, 1.60,
  1.66, 1.72, 1.80, 1.94, 2.08, 2.12, 1.92, 1.54, 1.10, 0.74, 0.48, 0.34,
];

/** How busy a second is; about 1 on average. */
export type Curve = (second: number) => number;

function busyIn(localHour: number): number {
  const hour = localHour - FIRST_HOUR;
  // Day 0 was a Thursday.
  const isWeekend = (Math.floor(hour / 24) + 3) % 7 >= 5;
  return (isWeekend ? WEEKEND : WORKDAY)[hour % 24] ?? 1;
}

/** Evening peaks and fuller weekends, on a clock that many seconds east of UTC. No two days are quite alike. */
export const weeklyCurve =
  (offset: number): Curve =>
  (second) => {
    const hours = (second + offset) / HOUR;
    const hour = Math.floor(hours);
    const usual = busyIn(hour) + (busyIn(hour + 1) - busyIn(hour)) * (hours - hour);
    return (
      usual * (1 + 0.06 * Math.sin(hours / 13) + 0.04 * Math.sin(hours * 1.7) + 0.03 * Math.sin(hours * 11))
    );
  };

/** How quickly the number online follows the curve. */
const SETTLING = 1.5 * HOUR;
const STEP = 5 * MINUTE;

/** Seconds until something happens whose chance in each second is `rate`. */
function waitFor(random: Random, now: number, rate: Curve): number {
  let left = -Math.log(1 - random.fraction());
  for (let waited = 0; ; waited += STEP) {
    const chance = rate(now + waited);
    if (left < chance * STEP) return waited + Math.floor(left / chance);
    left -= chance * STEP;
  }
}

/** Just enough for a chart that reaches that far back, or for the period before it. */
const INTERIMS = [
  { age: 2 * DAY + 2 * HOUR, every: 2 * HOUR },
  { age: 2.5 * HOUR, every: 30 * MINUTE },
  { age: 70 * MINUTE, every: 5 * MINUTE },
];

/** Homes that follow a curve. The further a moment lies before `present`, the fewer records account for it. */
export function householdHabits(curve: Curve, present: number): Habits {
  const onlineShare: Curve = (second) => Math.min(0.95, 0.42 + 0.26 * curve(second + SETTLING));
  const absence = (random: Random, now: number): number =>
    waitFor(random, now, (second) => onlineShare(second) / SETTLING);
  return {
    firstAbsence: (random, start) => (random.chance(onlineShare(start)) ? 0 : absence(random, start)),
    sessionLength: (random, now) => waitFor(random, now, (second) => (1 - onlineShare(second)) / SETTLING),
    absence,
    downloadRate: (random, subscriber) =>
      Math.floor((60_000 + 900_000 / (subscriber + 2) ** 0.6) * (0.6 + 0.8 * random.fraction())),
    subscribersPerAddress: 16,
    interimAfter: (second) => INTERIMS.find(({ age }) => present - second > age)?.every ?? MINUTE,
    busySeconds(random, from, to) {
      const middle = (from + to) / 2;
      return (((to - from) * curve(middle)) / (1.4 * onlineShare(middle))) * (0.2 + 1.6 * random.fraction());
    },
    service: pickService,
  };
}
