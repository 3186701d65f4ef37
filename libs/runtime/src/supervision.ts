import { SUPERVISED, type ToSupervisor } from '#libs/config';
import type { Monitored } from '#libs/telemetry';

const isSupervised = (): boolean => process.env[SUPERVISED] === '1' && process.connected;

export function tellSupervisor(message: ToSupervisor): void {
  // If the supervisor has just died, the disconnection stops us.
  if (isSupervised()) process.send?.(message, () => undefined);
}

/** Under `hummingbird up`, which serves them for all its apps, answers its questions. False otherwise. */
export function answerSupervisor(monitored: Monitored): boolean {
  if (process.env[SUPERVISED] !== '1') return false;
  process.on('message', (question) => {
    if (question !== 'metrics' && question !== 'obstacles') return;
    void monitored[question]().then((answer) => process.send?.({ [question]: answer }, () => undefined));
  });
  return true;
}

/**
 * Resolves when the app should stop. A signal may have gone to the whole process group, and then the apps
 * must stop in order, so under `hummingbird up` it is passed on and the supervisor says when.
 */
export function stopRequested(): Promise<void> {
  return new Promise((stop) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
      process.on(signal, () => (isSupervised() ? tellSupervisor('signalled') : stop()));
    }
    if (process.env[SUPERVISED] !== '1') return;
    process.on('message', (message) => message === 'stop' && stop()).on('disconnect', stop);
    if (!process.connected) stop();
  });
}
