import { iso } from '#libs/domain';
import type { RunningInstance } from '#libs/harness';
import type { History } from './history';

export async function lookupMs(
  instance: RunningInstance,
  { sample }: History,
  turn: number,
): Promise<number> {
  const row = sample[turn % sample.length];
  if (!row) throw new Error('No connections were loaded.');
  const began = performance.now();
  const { candidates } = await instance.api<{ candidates: { username: string | null }[] }>('/lookups', {
    ip: row.publicIp,
    port: row.publicPort,
    time: iso(row.started),
  });
  if (!candidates.some(({ username }) => username === row.username)) throw new Error('A look-up was wrong.');
  return performance.now() - began;
}

export const percentile = (times: number[], share: number): number =>
  times.toSorted((a, b) => a - b)[Math.floor(times.length * share)] ?? NaN;

export const spread = (times: number[]): string =>
  `${percentile(times, 0.5).toFixed(0)} ms median, ${percentile(times, 0.95).toFixed(0)} ms p95, of ${times.length}`;
