import { once } from 'node:events';
import {
  type Environment,
  flowsGiveWay,
  listenersOf,
  obstacleTo,
  parseSettings,
  unknownVariables,
} from '#libs/config';
import { messageOf } from '#libs/domain';
import { configureLog, log, serveMetrics } from '#libs/telemetry';
import { runDemo } from '../demo/demo';
import { emptyDemo } from '../demo/demo-environment';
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
  const flows = !flowsGiveWay(settings) && !(await obstacleTo(listenersOf(settings).flow));
  if (demo) emptyDemo(settings);

  // A signal often comes twice, from the terminal and from npm, so a second one does not hurry anything.
  const stopping = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stopping.abort());
  const stopped = once(stopping.signal, 'abort');
  const instance = new Instance(settings, environment, stopping.signal);
  try {
    const metrics = await serveMetrics(settings, instance.monitor);
    await Promise.race([instance.start(), stopped]);
    if (stopping.signal.aborted) return;
    process.stdout.write(greeting(settings, demo, flows, metrics));
    if (demo) {
      runDemo(settings, stopping.signal).catch((error: unknown) => {
        if (!stopping.signal.aborted)
          log.error(`The demo is incomplete; start it again: ${messageOf(error)}`);
      });
    }
    await stopped;
    log.info('Storing what has arrived, and stopping');
  } finally {
    stopping.abort();
    await instance.stop();
  }
}
