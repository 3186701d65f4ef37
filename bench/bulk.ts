import { setTimeout as sleep } from 'node:timers/promises';
import { Command } from 'commander';
import { iso, readWholeNumber, SECOND } from '#libs/domain';
import type { RunningInstance } from '#libs/harness';
import { MOST_REQUESTS } from '#libs/requests';
import { watchCpu } from './cpu';
import { type History, loadHistory } from './history';
import { lookupMs, spread } from './lookups';
import { withInstance } from './with-instance';

const TARGET = { rows: 10_000, seconds: 30 };
const SUBSCRIBERS = 500;
const PAUSE_MS = 200;

interface Job {
  id: string;
  finishedAt: string | null;
  items: { candidates?: { username: string | null }[] }[];
}

/** Every row asks about another connection, and neighbours are far apart in time. */
function formOf(asked: History['sample']): FormData {
  const lines = asked.map((row) => `${row.publicIp},${row.publicPort},${iso(row.started)}`);
  const form = new FormData();
  form.set('file', new Blob([['ip,port,time', ...lines].join('\r\n')]), 'requests.csv');
  return form;
}

/** Prints the figures. True if they are within the target. */
async function measureBulk(instance: RunningInstance, rows: number, connections: number): Promise<boolean> {
  const history = await loadHistory(instance, connections, SUBSCRIBERS, rows);
  const asked = history.sample.toSorted((a, b) => (a.publicPort ?? 0) - (b.publicPort ?? 0));
  const atRest: number[] = [];
  while (atRest.length < 50) atRest.push(await lookupMs(instance, history, atRest.length));

  const cpu = watchCpu(
    new Map([...instance.processes()].filter(([name]) => /api|postgres|redis/.test(name))),
  );
  const began = performance.now();
  const started = await instance.call('POST', '/lookups/bulk', { body: formOf(asked) });
  if (started.status !== 201) throw new Error(`The file was refused: ${JSON.stringify(started.body)}`);
  let job = started.body as Job;
  const meanwhile: number[] = [];
  while (job.finishedAt === null) {
    meanwhile.push(await lookupMs(instance, history, meanwhile.length));
    await sleep(PAUSE_MS);
    job = await instance.api<Job>(`/lookups/bulk/${job.id}`);
  }
  const seconds = (performance.now() - began) / SECOND;
  const spent = cpu().map(([name, microseconds]) => `${name} ${(microseconds / asked.length).toFixed(0)}`);
  const wrong = asked.filter(
    (row, index) => !job.items[index]?.candidates?.some(({ username }) => username === row.username),
  ).length;

  console.log(`
${asked.length.toLocaleString('en')} requests in a CSV file, among ${connections.toLocaleString('en')} connections
  Upload to last answer read  ${seconds.toFixed(1)} s, ${wrong} wrong
  CPU a row, microseconds     ${spent.join(', ')}
  Look-up at rest             ${spread(atRest)}
  Look-up meanwhile           ${spread(meanwhile)}`);
  const met = wrong === 0 && seconds / asked.length < TARGET.seconds / TARGET.rows;
  if (!met) console.log(`  Short of the target: ${TARGET.rows} rows in ${TARGET.seconds} s, and none wrong.`);
  return met;
}

export const bulkCommand = (): Command =>
  new Command('bulk')
    .description('a file of requests, and single look-ups meanwhile')
    .option('--rows <count>', 'requests in the file', String(TARGET.rows))
    .option('--connections <count>', 'rows to load', '1000000')
    .action(async (options: { rows: string; connections: string }) => {
      const rows = readWholeNumber('--rows', options.rows, 100, MOST_REQUESTS);
      const connections = readWholeNumber('--connections', options.connections, rows, 100_000_000);
      if (!(await withInstance((instance) => measureBulk(instance, rows, connections)))) process.exitCode = 1;
    });
