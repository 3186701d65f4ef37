import { setFlagsFromString } from 'node:v8';
import type { DynamicModule, INestApplicationContext, Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { type AppName, appSettings, exitWith, requireSecretKey, type Settings } from '#libs/config';
import { CHANNELS, SECOND } from '#libs/domain';
import { KeptRules, type Patience, Presence } from '#libs/queue';
import { configureLog, log, serveMetrics } from '#libs/telemetry';
import { AppHealth } from './app-health';
import { NEST_OPTIONS } from './nest-options';
import { RuntimeModule } from './runtime.module';
import { answerSupervisor, stopRequested, tellSupervisor } from './supervision';

export type Start = (root: DynamicModule, settings: Settings) => Promise<INestApplicationContext>;

/** What is unfinished after this is still in Redis, or was never acknowledged to its sender. */
const STOP_PATIENCE = 10 * SECOND;

/**
 * V8 would take a batch's records for long-lived and make them in the old generation, and then let that grow to four
 * times what is alive in it. Under a flood that is over 400 MB.
 */
const LEAN_HEAP = ['--no-allocation-site-pretenuring', '--heap-growing-percent=50'];

const startWorker: Start = (root) => NestFactory.createApplicationContext(root, NEST_OPTIONS);

/** An agent that has never read its senders would turn registered devices away, so it needs Redis to start. */
function patienceOf(name: AppName, settings: Settings): Patience {
  if (name === 'api') return 'fails';
  const channel = CHANNELS.find((each) => name === `${each}-agent`);
  return channel && new KeptRules(settings, channel).read() ? 'spools' : 'waits';
}

async function run(name: AppName, module: Type, start: Start): Promise<void> {
  const settings = appSettings(name, process.argv.slice(2));
  configureLog(name, settings);
  requireSecretKey(name, settings);
  const stop = stopRequested().then(() =>
    setTimeout(() => {
      log.error('Stopping with work unfinished, because a server is not answering');
      process.exit(1);
    }, STOP_PATIENCE),
  );
  // Before the start, so that a long migration is not taken for a dead process.
  const health = new AppHealth(name);
  if (!answerSupervisor(health)) await serveMetrics(settings, health);
  const app = await start(RuntimeModule.around(module, name, settings, patienceOf(name, settings)), settings);
  await app.get(Presence).announce(name);
  health.phase = 'running';
  log.info('Started');
  tellSupervisor('ready');
  await stop;
  health.phase = 'stopping';
  await app.close();
  log.info('Stopped');
  process.exit(0);
}

/** Runs an app as this process: flags, logging, start, and an orderly stop. */
export function runApp(name: AppName, module: Type, start: Start = startWorker): void {
  for (const flag of LEAN_HEAP) setFlagsFromString(flag);
  run(name, module, start).catch(exitWith);
}
