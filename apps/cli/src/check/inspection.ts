import {
  APP_NAMES,
  type AppName,
  type Environment,
  parseSettings,
  privateServerUrl,
  serverUrl,
  type ServerUrls,
  type Settings,
} from '#libs/config';
import { connectDatabase, Volumes } from '#libs/database';
import { SECOND } from '#libs/domain';
import { Keys, openRedis, Presence } from '#libs/queue';
import { within } from '#libs/telemetry';
import { checkConfiguration } from './configuration';
import { checkArchive, checkDataDirectory } from './disks';
import { attempt, failure, fault, type Finding, skipped } from './finding';
import { checkBuffer, checkListeners } from './network';
import { checkPostgres, checkReplica } from './postgres';
import { checkRedis } from './redis';

export type Report = Record<string, Finding[]>;

const PATIENCE = 30 * SECOND;

/** A frozen server or a dead mount must not hold up the report. */
const inTime = (check: () => Promise<Finding[]>): Promise<Finding[]> =>
  within(PATIENCE, attempt(check), [
    fault(
      `There was no answer in ${PATIENCE / SECOND} s.`,
      'Check that it runs, and can be reached from here.',
    ),
  ]);

/** One pass over an installation. It only reads: no migration, no key in Redis, no file. */
class Inspection {
  private volumes?: Volumes;
  private running?: AppName[];

  constructor(private readonly settings: Settings) {}

  async report(environment: Environment): Promise<Report> {
    const { settings } = this;
    const [postgres, replica, redis] = await Promise.all([
      inTime(() => this.postgres()),
      inTime(() => this.replica()),
      inTime(() => this.redis()),
    ]);
    return {
      Configuration: await checkConfiguration(settings, environment),
      PostgreSQL: [...postgres, ...replica],
      Redis: redis,
      Network: [
        ...(await attempt(() => checkListeners(settings, this.running))),
        ...(await attempt(checkBuffer)),
      ],
      Disks: [
        ...(await attempt(() => checkDataDirectory(settings))),
        ...(await inTime(() => checkArchive(settings, this.volumes))),
      ],
    };
  }

  private async postgres(): Promise<Finding[]> {
    const absence = this.absence('DATABASE_URL');
    if (absence) return [absence];
    const database = await connectDatabase(serverUrl(this.settings, 'DATABASE_URL'), 'check');
    const { findings, isCurrent } = await checkPostgres(database, this.settings);
    if (isCurrent) this.volumes = new Volumes(database);
    return findings;
  }

  private async replica(): Promise<Finding[]> {
    const url = this.settings.DATABASE_REPLICA_URL;
    return url === undefined ? [] : checkReplica(await connectDatabase(url, 'check'));
  }

  private async redis(): Promise<Finding[]> {
    const absence = this.absence('REDIS_URL');
    if (absence) {
      this.running = [];
      return [absence];
    }
    const redis = await openRedis(this.settings, 'fails');
    const findings = await checkRedis(redis);
    const presence = await attempt(async () => {
      const running = await new Presence(redis, new Keys(this.settings.HB_REDIS_PREFIX)).running();
      this.running = APP_NAMES.filter((app) => running[app] > 0);
      return [];
    });
    return [...findings, ...presence];
  }

  private absence(name: keyof ServerUrls): Finding | undefined {
    if ((this.settings[name] ?? privateServerUrl(this.settings, name)) !== undefined) return undefined;
    return skipped(
      `${name} is not set and no instance is running here. hummingbird up will run a private server.`,
    );
  }
}

/** Some checks cannot be cut short, so the caller ends the process, and with it the connections. */
export async function inspect(environment: () => Environment): Promise<Report> {
  let settings: Settings;
  try {
    settings = parseSettings(environment());
  } catch (error) {
    return { Configuration: [failure(error), skipped('The rest is checked once the settings can be read.')] };
  }
  return new Inspection(settings).report(environment());
}
