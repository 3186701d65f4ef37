import type { Random } from './random';
import type { Service } from './services';

/** How subscribers behave. Times and lengths are in seconds. */
export interface Habits {
  /** How long after the start of the simulation a subscriber first logs in. */
  firstAbsence(random: Random, start: number): number;
  sessionLength(random: Random, now: number): number;
  absence(random: Random, now: number): number;
  /** Bytes a second. */
  downloadRate(random: Random, subscriber: number): number;
  /** How many share a public address. */
  subscribersPerAddress: number;
  /** From one accounting record to the next. */
  interimAfter(second: number): number;
  /** How many seconds at its own rate a session's use between two moments amounts to. By default, all of them. */
  busySeconds?(random: Random, from: number, to: number): number;
  /** Where a connection goes. By default, anywhere. */
  service?(random: Random): Service | undefined;
}

/** The same at every hour, so that any total can be worked out from the truth. */
export const STEADY_HABITS: Habits = {
  firstAbsence: () => 0,
  sessionLength: (random) => random.exponential(2 * 3600),
  absence: (random) => random.exponential(600),
  downloadRate: (random) => 2000 + random.skewedBelow(2_000_000, 4),
  subscribersPerAddress: 128,
  interimAfter: () => 600,
};
