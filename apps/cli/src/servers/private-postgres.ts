import { totalmem } from 'node:os';
import path from 'node:path';
import { Client } from 'pg';
import { dataFile, keptSecret, type Settings, StartupError } from '#libs/config';
import { codeOf } from '#libs/domain';
import { requireProgram } from './install';
import { privatePort } from './ports';
import { PostgresCluster, ROLE } from './postgres-cluster';
import type { PrivateServer } from './private-server';
import type { Account, Program } from './programs';
import { keptServer } from './server-process';

const PASSWORD_FILE = 'postgres-password';
const WRONG_PASSWORD = '28P01';

const postgresOf = (version: number | null, account?: Account): Program => ({
  title:
    version === null
      ? 'PostgreSQL 15 or later'
      : `PostgreSQL ${version}, which made this instance's database,`,
  executable: 'postgres',
  versionFlag: '--version',
  accepts: (major) => (version === null ? major >= 15 : major === version),
  companions: ['initdb'],
  account,
  debian: version === null ? 'postgresql' : `postgresql-${version}`,
  conda: version === null ? 'postgresql>=15' : `postgresql=${version}`,
});

function tuning(): Record<string, string> {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  return {
    listen_addresses: '127.0.0.1',
    unix_socket_directories: '',
    timezone: 'UTC',
    shared_buffers: `${Math.min(Math.ceil(memory / 16 / 2 ** 20), 4096)}MB`,
    // Every app has a pool of its own, and so has each export and command.
    max_connections: '200',
    max_wal_size: '4GB',
    checkpoint_timeout: '15min',
    // A query over many days locks every partition and its indexes.
    max_locks_per_transaction: '1024',
    // A refused repeat is routine, and its statement and detail would put subscribers' data in the log.
    log_error_verbosity: 'terse',
    log_min_error_statement: 'panic',
    log_checkpoints: 'off',
  };
}

async function answers(url: string, settings: Settings): Promise<boolean> {
  const client = new Client({ connectionString: url, connectionTimeoutMillis: 2000 }).on(
    'error',
    () => undefined,
  );
  try {
    await client.connect();
    await client.end();
    return true;
  } catch (error) {
    if (codeOf(error) !== WRONG_PASSWORD) return false;
    throw new StartupError(
      `${dataFile(settings, PASSWORD_FILE)} is not this database's password. Restore that file.`,
    );
  }
}

export async function privatePostgres(settings: Settings): Promise<PrivateServer> {
  const cluster = new PostgresCluster(dataFile(settings, 'postgres'));
  const version = cluster.version();
  const executable = await requireProgram(postgresOf(version, cluster.account));
  const password = keptSecret(settings, PASSWORD_FILE);
  if (version === null) cluster.create(executable, password);
  const port = await privatePort(settings, 'postgres-port');
  const url = `postgres://${ROLE}:${password}@127.0.0.1:${port}/${ROLE}?sslmode=disable`;
  const options = Object.entries(tuning()).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
  const server = await keptServer({
    name: 'PostgreSQL',
    command: [executable, '-D', cluster.seenAs('cluster'), '-p', String(port), ...options],
    logFile: dataFile(settings, 'postgres.log'),
    pidFile: path.join(cluster.directory, 'postmaster.pid'),
    account: cluster.account,
    directory: cluster.handle,
    answers: () => answers(url, settings),
  });
  return { url, server };
}
