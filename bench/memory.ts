import { readFileSync } from 'node:fs';

/** In bytes, now (`VmRSS`) or at its peak (`VmHWM`). Nothing for a process that has ended. */
export function residentMemory(pid: number | undefined, field: 'VmRSS' | 'VmHWM'): number {
  try {
    const status = readFileSync(`/proc/${pid}/status`, 'utf8');
    return Number(new RegExp(`${field}:\\s*(\\d+)`).exec(status)?.[1] ?? 0) * 1024;
  } catch {
    return 0;
  }
}

/** Each app's peak, in MB. */
export const appPeaks = (processes: ReadonlyMap<string, number>): [string, number][] =>
  [...processes]
    .filter(([name]) => !/postgres|redis/.test(name))
    .map(([name, pid]) => [name, Math.round(residentMemory(pid, 'VmHWM') / 1e6)]);
