import { once } from 'node:events';
import { type Environment, parseSettings, unknownVariables } from '#libs/config';
import { messageOf } from '#libs/domain';
import { configureLog, log } from '#libs/telemetry';
import { emptyDemo, runDemo } from '../simulate/demo';
import { checkPorts } from '../servers/ports';
import { claimDirectory } from './claim-directory';
import { greeting } from './greeting';
import { Instance } from './instance';

/** Runs everything in the foreground, until a signal. */
export async function up(environment: Environment, demo: boolean): Promise<void> {
  const settings = parseSettings(environment);
  configureLog('up', settings);
  for (const name of unknownVariables(environment)) log.warn(`${name} is not a setting. See .env.example.`);
  await claimDirectory(settings);
  await checkPorts(settings);
  if (demo) emptyDemo(settings);

  // A signal often comes twice, from the terminal and from npm, so a second one does not hurry anything.
  const stopping = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stopping.abort());
  const stopped = once(stopping.signal, 'abort');
  const instance = new Instance(settings, environment, stopping.signal);
  try {
    await Promise.race([instance.start(), stopped]);
    if (stopping.signal.aborted) return;
    process.stdout.write(greeting(settings, demo));
    if (demo) {
      runDemo(settings, stopping.signal).catch((error: unknown) => {
        if (!stopping.signal.aborted) log.error(`The demo's traffic has stopped: ${messageOf(error)}`);
      });
    }
    await stopped;
    log.info('Storing what has arrived, and stopping');
  } finally {
    stopping.abort();
    await instance.stop();
  }
}
