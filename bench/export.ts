import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { iso, SECOND } from '#libs/domain';
import type { RunningInstance } from '#libs/harness';
import { childrenOf, watchCpu } from './cpu';
import { loadHistory } from './history';
import { lookupMs, percentile, spread } from './lookups';
import { residentMemory } from './memory';

const TARGET_MB = 400;
const TARGET_LOOKUP_MS = 200;
const SUBSCRIBERS = 500;
const PAUSE_MS = 200;

interface Job {
  id: string;
  status: string;
  error: string | null;
  rows: number;
  bytes: number;
  sha256: string;
}

/** The most that a process has had resident since it began. */
const peakMb = (pid: number): number => residentMemory(pid, 'VmHWM') / 1e6;

async function checkFile(instance: RunningInstance, job: Job, rows: number): Promise<void> {
  if (job.status !== 'done') throw new Error(`The export failed: ${job.error}`);
  if (job.rows !== rows) throw new Error(`The export has ${job.rows} rows of ${rows}.`);
  const file = await (await instance.request(`/exports/${job.id}/file`)).arrayBuffer();
  if (createHash('sha256').update(Buffer.from(file)).digest('hex') !== job.sha256)
    throw new Error('The file is not the one on record.');
}

/** Prints the figures. True if they are within the targets. */
export async function measureExport(
  instance: RunningInstance,
  rows: number,
  format: string,
): Promise<boolean> {
  const history = await loadHistory(instance, rows, SUBSCRIBERS);
  const atRest: number[] = [];
  while (atRest.length < 50) atRest.push(await lookupMs(instance, history, atRest.length));

  const processes = instance.processes();
  const api = processes.get('api') ?? NaN;
  const cpu = watchCpu(new Map([...processes].filter(([name]) => name === 'api' || name === 'postgres')));
  const began = performance.now();
  const filter = { from: iso(history.from), to: iso(history.to) };
  let job = await instance.api<Job>('/exports', { kind: 'connections', format, filter });
  const meanwhile: number[] = [];
  let writerMb = 0;
  while (job.status === 'queued' || job.status === 'running') {
    meanwhile.push(await lookupMs(instance, history, meanwhile.length));
    await sleep(PAUSE_MS);
    writerMb = Math.max(writerMb, ...childrenOf(api).map(peakMb));
    job = await instance.api<Job>(`/exports/${job.id}`);
  }
  const seconds = (performance.now() - began) / SECOND;
  const spent = cpu().map(([name, microseconds]) => `${name} ${(microseconds / rows).toFixed(0)}`);
  await checkFile(instance, job, rows);
  const apiMb = peakMb(api);

  console.log(`
${rows.toLocaleString('en')} connections, every column, as ${format}
  Asked to done               ${seconds.toFixed(1)} s, a file of ${(job.bytes / 1e6).toFixed(0)} MB
  CPU a row, microseconds     ${spent.join(', ')}
  Peak resident memory        ${writerMb.toFixed(0)} MB in the export's process, ${apiMb.toFixed(0)} MB in the API
  Look-up at rest             ${spread(atRest)}
  Look-up meanwhile           ${spread(meanwhile)}`);
  const met = writerMb + apiMb < TARGET_MB && percentile(meanwhile, 0.95) < TARGET_LOOKUP_MS;
  if (!met)
    console.log(`  Short of the target: ${TARGET_MB} MB together, and look-ups in ${TARGET_LOOKUP_MS} ms.`);
  return met;
}
