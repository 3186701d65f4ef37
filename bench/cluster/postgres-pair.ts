import { execFileSync } from 'node:child_process';
import { copyFileSync, cpSync, mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { parseSettings } from '#libs/config';
import { until } from '#libs/harness';
import { queryOnce } from '../../apps/cli/src/backup/postgres-tools';
import type { KeptProcess } from '../../apps/cli/src/servers/kept-process';
import { privatePostgres } from '../../apps/cli/src/servers/private-postgres';
import type { Certificates } from './certificates';

/** A primary and its streaming replica, which take only TLS and a password. */
export class PostgresPair {
  readonly settings = { DATABASE_URL: '', DATABASE_REPLICA_URL: '' };
  replica?: KeptProcess;
  private primary?: KeptProcess;

  constructor(
    private readonly home: string,
    private readonly certificates: Certificates,
  ) {}

  async start(): Promise<void> {
    const [primary, replica] = [path.join(this.home, 'primary'), path.join(this.home, 'replica')];
    const filesIn = (directory: string): string => path.join(directory, 'postgres', 'cluster');
    const handOver = (directory: string): unknown =>
      execFileSync('chown', ['-R', `--reference=${filesIn(primary)}`, path.join(directory, 'postgres')]);
    mkdirSync(primary);
    [this.settings.DATABASE_URL, this.primary] = await this.prepare(primary);
    const file = (name: string): string => path.join(filesIn(primary), name);
    copyFileSync(this.certificates.cert, file('server.crt'));
    copyFileSync(this.certificates.key, file('server.key'));
    writeFileSync(file('postgresql.auto.conf'), 'ssl = on\n');
    handOver(primary);

    // A copy of a server that is not running is as good as a base backup.
    cpSync(primary, replica, { recursive: true, filter: (name) => !name.endsWith('postgres-port') });
    const source = this.settings.DATABASE_URL.replace(/\?.*/, '?sslmode=require');
    writeFileSync(
      path.join(filesIn(replica), 'postgresql.auto.conf'),
      `ssl = on\nprimary_conninfo = '${source}'\n`,
    );
    writeFileSync(path.join(filesIn(replica), 'standby.signal'), '');
    execFileSync('chmod', ['-R', 'go=', path.join(replica, 'postgres')]);
    handOver(replica);
    await this.primary.start();
    [this.settings.DATABASE_REPLICA_URL, this.replica] = await this.prepare(replica);
    await this.replica.start();

    // Only now, since a private server is seen to be up by a plain connection.
    const rules = ['all', 'replication'].map(
      (database) => `hostssl ${database} all 127.0.0.1/32 scram-sha-256\n`,
    );
    writeFileSync(file('pg_hba.conf'), rules.join(''));
    await queryOnce(this.settings.DATABASE_URL, 'SELECT pg_reload_conf()');
    const streaming = 'SELECT FROM pg_stat_replication';
    await until(
      'the replica to stream',
      async () => (await queryOnce(this.settings.DATABASE_URL, streaming)).length > 0,
    );
  }

  async stop(): Promise<void> {
    await this.replica?.stop();
    await this.primary?.stop();
  }

  private async prepare(directory: string): Promise<[string, KeptProcess]> {
    const { url, server } = await privatePostgres(parseSettings({ HB_DATA_DIR: directory }));
    return [url.replace(/\?.*/, `?sslmode=verify-full&sslrootcert=${this.certificates.ca}`), server];
  }
}
