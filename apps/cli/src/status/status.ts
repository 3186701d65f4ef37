import { serverUrl, type Settings } from '#libs/config';
import { connectDatabase } from '#libs/database';
import { readDatabase, RedisReader, SystemWatch } from '#libs/monitoring';
import { Backlog, Counters, Keys, openRedis, Presence } from '#libs/queue';
import { failure } from '../check/finding';
import { statusInWords } from './status-in-words';

/** Asks the servers directly and migrates nothing, so it tells what it can while the API or either server is down. */
export async function status(settings: Settings, json: boolean): Promise<void> {
  const causes = new Set<string>();
  const without = (error: unknown): undefined => void causes.add(failure(error).words);
  const databaseUrl = serverUrl(settings, 'DATABASE_URL');
  const [redis, database] = await Promise.all([
    openRedis(settings, 'fails').catch(without),
    connectDatabase(databaseUrl, 'status').catch(without),
  ]);
  const keys = new Keys(settings.HB_REDIS_PREFIX);
  const reader =
    redis &&
    new RedisReader(
      redis,
      new Backlog(redis, keys, settings),
      new Counters(redis, keys),
      new Presence(redis, keys),
    );
  const state = await new SystemWatch(
    settings,
    () => reader?.read().catch(without),
    () => database && readDatabase(database.manager).catch(without),
  ).state();
  for (const cause of causes) process.stderr.write(`${cause}\n`);
  if (state.problems.length > 0) process.exitCode = 1;
  process.stdout.write(json ? `${JSON.stringify(state, null, 2)}\n` : statusInWords(state));
}
