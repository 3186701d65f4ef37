import { readFileSync } from 'node:fs';

const MICROSECONDS_PER_TICK = 10_000;

export const childrenOf = (pid: number): number[] =>
  readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean).map(Number);

/** With its children, those that have ended too. */
function cpuOf(pid: number): number {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /, '')
      .split(' ');
    const own = fields.slice(11, 15).reduce((sum, ticks) => sum + Number(ticks), 0) * MICROSECONDS_PER_TICK;
    return childrenOf(pid).reduce((sum, child) => sum + cpuOf(child), own);
  } catch {
    // It has just ended, and its time is now its parent's.
    return 0;
  }
}

/** Starts counting. The result gives each process's CPU microseconds since then. */
export function watchCpu(processes: ReadonlyMap<string, number>): () => [string, number][] {
  const before = [...processes].map(([name, pid]) => ({ name, pid, spent: cpuOf(pid) }));
  return () => before.map(({ name, pid, spent }) => [name, cpuOf(pid) - spent]);
}
