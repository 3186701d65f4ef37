import { type ChildProcess, spawn } from 'node:child_process';
import {
  closeSync,
  existsSync,
  openSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  renameSync,
  statSync,
} from 'node:fs';
import path from 'node:path';
import type { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { StartupError } from '#libs/config';
import { MINUTE, SECOND } from '#libs/domain';
import { KeptProcess } from './kept-process';
import type { Account } from './programs';

export interface Server {
  name: string;
  command: string[];
  logFile: string;
  /** Its first line is the process id of whichever server last used the data. */
  pidFile: string;
  account?: Account;
  /** Left open in the server as descriptor 4. */
  directory?: number;
  answers(): Promise<boolean>;
}

/*
 * A server has a process group of its own, so that a signal to ours does not stop it before the apps have
 * drained. So that it still never outlives us, a watcher reads a pipe that only we hold: if the pipe closes
 * with no line, we were killed, and after a moment for the agents to flush it stops the server.
 */
const WITH_LIFELINE = `( (exec sh -c 'read -r _ || { sleep 1; kill -INT "$0"; }' $$ <&3 3<&- 4<&-) & ); exec "$@" 3<&-`;
const LARGEST_LOG = 10 * 1024 * 1024;

function spawnServer({ command, logFile, account, directory }: Server): ChildProcess {
  if (existsSync(logFile) && statSync(logFile).size > LARGEST_LOG) renameSync(logFile, `${logFile}.old`);
  const output = openSync(logFile, 'a', 0o600);
  const child = spawn('/bin/sh', ['-c', WITH_LIFELINE, 'sh', ...command], {
    ...account,
    cwd: '/',
    detached: true,
    env: { PATH: process.env.PATH },
    stdio: ['ignore', output, output, 'pipe', directory ?? 'ignore'],
  });
  closeSync(output);
  const lifeline = (child.stdio[3] as Writable).on('error', () => undefined);
  return child.on('exit', () => lifeline.end('\n', () => lifeline.destroy()));
}

/** Both servers work in the directory of their pid file, which tells them from whoever has the number now. */
function previousServer(pidFile: string): string | null {
  try {
    const [pid = ''] = readFileSync(pidFile, 'utf8').split('\n');
    return readlinkSync(`/proc/${pid}/cwd`) === realpathSync(path.dirname(pidFile)) ? pid : null;
  } catch {
    return null;
  }
}

/** The server of an instance that was killed may still be shutting down, and two must never share the data. */
export async function keptServer(server: Server): Promise<KeptProcess> {
  for (const deadline = Date.now() + MINUTE; previousServer(server.pidFile) !== null; await sleep(100)) {
    if (Date.now() < deadline) continue;
    throw new StartupError(
      `${server.name} from an earlier start still runs. Stop process ${previousServer(server.pidFile)}.`,
    );
  }
  return new KeptProcess({
    name: server.name,
    spawn: () => spawnServer(server),
    async ready(_, ended) {
      while (!ended.aborted && !(await server.answers())) await sleep(50);
    },
    askToStop: (child) => child.kill('SIGINT'),
    patience: 20 * SECOND,
    explain: () =>
      `The end of ${server.logFile}:\n${readFileSync(server.logFile, 'utf8').trim().split('\n').slice(-5).join('\n')}`,
  });
}
