import { type ChildProcess, fork } from 'node:child_process';
import { constants, getPriority, setPriority } from 'node:os';
import { type AppName, type Environment, SUPERVISED, type ToSupervisor } from '#libs/config';
import { SECOND } from '#libs/domain';
import { mainFileOf } from '../app-files';
import { KeptProcess } from '../servers/kept-process';
import type { AppMonitor } from './app-monitor';

/** Long enough for a signal that went to the whole group to have reached us too. */
const SIGNAL_SPREAD = 250;

/** They hold whole batches while they work, which a small young generation would copy again and again. */
const BULK_APPS: AppName[] = ['correlator', 'syslog-consumer', 'radius-consumer'];
const ROOMY_YOUNG_HEAP = ['--min-semi-space-size=32', '--max-semi-space-size=32'];

/** Their work waits safely, and a datagram that an agent is too late for is lost. */
function giveWay({ pid }: ChildProcess): void {
  if (pid !== undefined) setPriority(pid, Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL));
}

function askToStop(child: ChildProcess): void {
  if (child.connected) child.send('stop', () => undefined);
}

/** An app that is signalled by itself stops, and is started again. */
export function keptApp(
  app: AppName,
  environment: Environment,
  stopping: AbortSignal,
  monitor: AppMonitor,
): KeptProcess {
  const spawn = (): ChildProcess => {
    const child = fork(mainFileOf(app), {
      env: { ...environment, [SUPERVISED]: '1' },
      execArgv: BULK_APPS.includes(app) ? ROOMY_YOUNG_HEAP : [],
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    });
    if (BULK_APPS.includes(app) || app === 'maintenance') giveWay(child);
    monitor.watch(app, child);
    return child.on('message', (message: ToSupervisor) => {
      if (message === 'signalled') setTimeout(() => stopping.aborted || askToStop(child), SIGNAL_SPREAD);
    });
  };
  return new KeptProcess({
    name: app,
    spawn,
    ready: (child) =>
      new Promise((ready) => child.on('message', (message) => message === 'ready' && ready())),
    askToStop,
    patience: 12 * SECOND,
    explain: () => 'Its own message is above.',
  });
}
