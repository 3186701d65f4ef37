import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { Client } from 'pg';
import { StartupError, withoutCredentials } from '#libs/config';
import { messageOf } from '#libs/domain';
import { requireProgram } from '../servers/install';

/** One statement on a connection of its own, which unlike the apps' migrates nothing. */
export async function queryOnce<Row extends object>(
  url: string,
  sql: string,
  values: unknown[] = [],
): Promise<Row[]> {
  const client = new Client(url);
  await client.connect().catch((error: unknown) => {
    throw new StartupError(
      `Cannot connect to PostgreSQL at ${withoutCredentials(url)}: ${messageOf(error)}.`,
    );
  });
  return (await client.query<Row>(sql, values).finally(() => client.end())).rows;
}

/** Runs the tool of the server's own version: a later one writes what the server cannot read back. */
export async function runPostgresTool(
  executable: 'pg_dump' | 'pg_restore',
  url: string,
  args: string[],
): Promise<void> {
  const [server] = await queryOnce<{ version: number }>(
    url,
    `SELECT current_setting('server_version_num')::integer / 10000 AS version`,
  );
  const version = server?.version;
  const program = await requireProgram({
    title: `${executable} ${version}`,
    executable,
    versionFlag: '--version',
    accepts: (major) => major === version,
    debian: `postgresql-client-${version}`,
    conda: `postgresql=${version}`,
  });
  // Anybody on the machine can read a command line, so the password goes by the environment.
  const [, password] = /^\w+:\/\/[^:@/]*:([^@]*)@/.exec(url) ?? [];
  const env = { ...process.env, ...(password !== undefined && { PGPASSWORD: decodeURIComponent(password) }) };
  const database = password === undefined ? url : url.replace(`:${password}@`, '@');
  await promisify(execFile)(program, ['--no-password', `--dbname=${database}`, ...args], { env }).catch(
    (error: unknown) => {
      throw new StartupError(
        `${executable} failed: ${(error as { stderr?: string }).stderr?.trim() || messageOf(error)}`,
      );
    },
  );
}
