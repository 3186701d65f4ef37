import { setTimeout as sleep } from 'node:timers/promises';
import { DataSource } from 'typeorm';
import { StartupError, withoutCredentials } from '#libs/config';
import { codeOf, messageOf, SECOND } from '#libs/domain';
import { warnOccasionally } from '#libs/telemetry';
import { MIGRATIONS } from '../../../migrations';
import { ApiKey, Role, SignIn, User } from './access/entities';
import { ClockCorrectionRow, DeviceRealm, DeviceRow, DeviceSource, Realm } from './devices/entities';
import { SCHEMA_LOCK } from './sql/transactions';

const START_PATIENCE = 5 * SECOND;
/** Refused, or starting up. A wrong password or database name will not mend itself. */
const MAY_PASS = new Set(['ECONNREFUSED', 'ECONNRESET', '57P03']);

/** Not yet connected. */
export const dataSourceAt = (url: string, application: string): DataSource =>
  new DataSource({
    type: 'postgres',
    url,
    applicationName: `hummingbird ${application}`,
    connectTimeoutMS: 5 * SECOND,
    installExtensions: false,
    entities: [DeviceRow, DeviceSource, DeviceRealm, ClockCorrectionRow, Realm, User, Role, SignIn, ApiKey],
    migrations: MIGRATIONS,
    migrationsTransactionMode: 'each',
    poolErrorHandler: (error) =>
      warnOccasionally('postgres', `Lost a PostgreSQL connection: ${messageOf(error)}`),
    // A process frozen in mid-transaction must not hold its locks for ever.
    extra: { idle_in_transaction_session_timeout: 30 * SECOND, keepAlive: true },
  });

/** Neither checks nor migrates. */
export async function connectDatabase(url: string, application: string): Promise<DataSource> {
  for (const deadline = Date.now() + START_PATIENCE; ; await sleep(200)) {
    try {
      return await dataSourceAt(url, application).initialize();
    } catch (error) {
      if (Date.now() < deadline && MAY_PASS.has(codeOf(error) ?? '')) continue;
      throw new StartupError(
        `Cannot connect to PostgreSQL at ${withoutCredentials(url)}: ${messageOf(error)}. Check DATABASE_URL and that the server runs.`,
      );
    }
  }
}

export async function checkServer(database: DataSource): Promise<void> {
  const [server] = await database.query<{ version: number; encoding: string }[]>(
    `SELECT current_setting('server_version_num')::integer / 10000 AS version, current_setting('server_encoding') AS encoding`,
  );
  if (!server || server.version < 15) {
    throw new StartupError(`PostgreSQL is version ${server?.version}. HummingBird needs 15 or later.`);
  }
  if (server.encoding !== 'UTF8') {
    throw new StartupError(`The database's encoding is ${server.encoding}. Create it with ENCODING 'UTF8'.`);
  }
}

/** TypeORM takes no lock of its own, and every app migrates as it starts. */
async function migrate(database: DataSource): Promise<void> {
  const holder = database.createQueryRunner();
  try {
    await holder.query('SELECT pg_advisory_lock($1, $2)', SCHEMA_LOCK);
    await database.runMigrations();
    await holder.query('SELECT pg_advisory_unlock($1, $2)', SCHEMA_LOCK);
  } catch (error) {
    throw new StartupError(
      `Cannot migrate the database: ${messageOf(error)}. The user in DATABASE_URL must own a database that only HummingBird uses.`,
    );
  } finally {
    await holder.release();
  }
}

/** Connects, checks the server and brings the schema up to date. */
export async function openDatabase(url: string, application: string): Promise<DataSource> {
  const database = await connectDatabase(url, application);
  try {
    await checkServer(database);
    await migrate(database);
    return database;
  } catch (error) {
    await database.destroy();
    throw error;
  }
}
