import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '#libs/domain';
import type { Isp } from './isp';
import type { Emission } from './truth';
import type { Curve } from './week';

const DAY_SECONDS = 86_400;
const PEAK_SECOND = 19 * 3600;

/** How busy a moment is against the day's mean: four times as busy at 19:00 UTC as at 07:00. */
export const dailyCurve = (second: number): number =>
  1 + 0.6 * Math.cos((2 * Math.PI * (second - PEAK_SECOND)) / DAY_SECONDS);

/** What the ISP logs over some seconds, in order, with the connections spread along the daily curve and all closed. */
export function* history(isp: Isp, seconds: number, connections: number): Generator<Emission> {
  const end = isp.now + seconds;
  let whole = 0;
  for (let second = isp.now; second < end; second++) whole += dailyCurve(second);
  isp.closeBy = end - 1;
  for (let part = 0, opened = 0; isp.now < end;) {
    part += dailyCurve(isp.now);
    const due = Math.round((connections * part) / whole);
    yield* isp.second(due - opened);
    opened = due;
  }
  isp.closeBy = Infinity;
  yield* isp.rollCall();
}

/** What it logs until that second. Whatever is open then stays open, for the time that follows. */
export function* passing(isp: Isp, until: number, meanPerSecond: number, curve: Curve): Generator<Emission> {
  while (isp.now < until) yield* isp.second(meanPerSecond * curve(isp.now));
}

/** What it logs from here on, each second as the clock reaches it. */
export async function* live(
  isp: Isp,
  meanPerSecond: number,
  signal: AbortSignal,
  curve: Curve = dailyCurve,
): AsyncGenerator<Emission[]> {
  for (let due = 0; ; due %= 1) {
    await sleep(Math.max(0, isp.now * SECOND - Date.now()), undefined, { signal }).catch(() => undefined);
    if (signal.aborted) return;
    due += meanPerSecond * curve(isp.now);
    yield isp.second(Math.floor(due));
  }
}
