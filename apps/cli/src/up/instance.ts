import { rmSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type AppName,
  dataFile,
  type Environment,
  SERVERS_FILE,
  type ServerUrls,
  type Settings,
  unusableDataDirectory,
} from '#libs/config';
import { codeOf, SECOND } from '#libs/domain';
import { Backlog, connectRedis, Keys } from '#libs/queue';
import { log } from '#libs/telemetry';
import { MissingPrograms } from '../servers/install';
import type { KeptProcess } from '../servers/kept-process';
import { privatePostgres } from '../servers/private-postgres';
import { privateRedis } from '../servers/private-redis';
import type { Program } from '../servers/programs';
import { AppMonitor } from './app-monitor';
import { keptApp } from './kept-app';

const PRIVATE_SERVERS = { DATABASE_URL: privatePostgres, REDIS_URL: privateRedis };

const AGENTS: AppName[] = ['syslog-agent', 'radius-agent', 'flow-agent'];
/** One app goes first, so that a wrong URL is reported once. The API goes last, so that "ready" means all of them. */
const START_ORDER: AppName[][] = [
  ['correlator'],
  [...AGENTS, 'syslog-consumer', 'radius-consumer', 'maintenance'],
  ['api'],
];
const DRAIN_PATIENCE = 15 * SECOND;

/** Every process of one installation, started and stopped in order. */
export class Instance {
  readonly monitor = new AppMonitor();
  private readonly servers: KeptProcess[] = [];
  private readonly apps = new Map<AppName, KeptProcess>();
  private readonly urls: ServerUrls = {};
  private started = false;

  constructor(
    private readonly settings: Settings,
    private readonly environment: Environment,
    private readonly stopping: AbortSignal,
  ) {}

  async start(): Promise<void> {
    await this.startServers().catch((error: unknown) => {
      throw ['EACCES', 'EPERM', 'EROFS', 'ENOSPC'].includes(codeOf(error) ?? '')
        ? unusableDataDirectory(this.settings, error)
        : error;
    });
    for (const wave of START_ORDER) {
      this.stopping.throwIfAborted();
      const starts = wave.map((name) => {
        const app = keptApp(name, { ...this.environment, ...this.urls }, this.stopping, this.monitor);
        this.apps.set(name, app);
        return app.start();
      });
      await Promise.all(starts);
    }
    this.started = true;
  }

  async stop(): Promise<void> {
    const stopAll = (processes: (KeptProcess | undefined)[]): Promise<unknown> =>
      Promise.all(processes.flatMap((each) => each?.stop() ?? []));
    await stopAll(AGENTS.map((name) => this.apps.get(name)));
    if (this.started) await this.drain();
    await stopAll([...this.apps.values()]);
    await stopAll(this.servers);
    if (this.servers.length > 0) rmSync(dataFile(this.settings, SERVERS_FILE), { force: true });
  }

  private async startServers(): Promise<void> {
    // Gathered, so that one command installs them all.
    const missing: Program[] = [];
    for (const name of ['DATABASE_URL', 'REDIS_URL'] as const) {
      if (this.settings[name] !== undefined) continue;
      const prepared = await PRIVATE_SERVERS[name](this.settings).catch((error: unknown) => {
        if (!(error instanceof MissingPrograms)) throw error;
        missing.push(...error.programs);
      });
      if (!prepared || missing.length > 0) continue;
      const { url, server } = prepared;
      this.stopping.throwIfAborted();
      this.servers.push(server);
      await server.start();
      this.urls[name] = url;
      writeFileSync(dataFile(this.settings, SERVERS_FILE), `${JSON.stringify(this.urls, null, 2)}\n`, {
        mode: 0o600,
      });
    }
    if (missing.length > 0) throw new MissingPrograms(missing);
  }

  private async drain(): Promise<void> {
    const redis = await connectRedis(
      this.settings.REDIS_URL ?? this.urls.REDIS_URL ?? '',
      'fails',
      this.settings,
    ).catch(() => null);
    if (!redis) return;
    const backlog = new Backlog(redis, new Keys(this.settings.HB_REDIS_PREFIX));
    const waiting = (): Promise<number> =>
      backlog.read().then(
        ({ total, spooled }) => total - spooled,
        () => 0,
      );
    const deadline = Date.now() + DRAIN_PATIENCE;
    while ((await waiting()) > 0 && Date.now() < deadline) await sleep(100);
    const left = await waiting();
    if (left > 0) log.warn(`${left} batches stay in Redis, and will be stored after the next start`);
    redis.disconnect();
  }
}
