import { existsSync } from 'node:fs';
import type { DataSource } from 'typeorm';
import { dataFile, KEY_FILE, type Settings, Vault } from '#libs/config';
import { checkServer, sealedSecretSamples, type ServerFacts, serverFacts } from '#libs/database';
import { SECOND } from '#libs/domain';
import { attempt, fault, type Finding, ok, warning } from './finding';

const CLOCK_SLACK = 5 * SECOND;

const DURABLE = ['fsync', 'full_page_writes', 'synchronous_commit'];

const AT_LEAST = {
  max_locks_per_transaction: [1024, 'a query over many days may fail'],
  max_connections: [200, 'apps, exports and commands may be refused'],
} as const;

const alter = (name: string, value: string | number, then: 'reload' | 'restart'): string =>
  `Run ALTER SYSTEM SET ${name} = ${value}; and ${then} PostgreSQL. Remove any other value set for this database or user.`;

function access({ isStandby, mayCreate, foreignTables, settings }: ServerFacts): Finding[] {
  if (isStandby)
    return [fault('It is a standby, and takes no writes.', 'Point DATABASE_URL at the primary.')];
  if (settings.default_transaction_read_only === 'on')
    return [fault('It is read-only for this user.', alter('default_transaction_read_only', 'off', 'reload'))];
  if (!mayCreate || foreignTables > 0)
    return [
      fault(
        mayCreate
          ? `${foreignTables} of its tables belong to another user.`
          : 'This user may not create tables.',
        'Make the user in DATABASE_URL the owner of the database and of its tables (ALTER DATABASE … OWNER TO, REASSIGN OWNED).',
      ),
    ];
  return [ok('This user may create tables and write to them.')];
}

function schema({ migrations: { applied, pending, unknown } }: ServerFacts): Finding {
  if (unknown > 0)
    return fault(
      'The database holds migrations that this release does not know.',
      'Run the later release that made them, or give HummingBird a database of its own.',
    );
  if (applied === 0) return ok('It has no schema yet. The first app to start makes it.');
  if (pending === 0) return ok('The schema is up to date.');
  return warning(`Migrations yet to run: ${pending}.`, 'Make a backup. The next app to start runs them.');
}

function tuning({ settings, clockAhead }: ServerFacts): Finding[] {
  const findings = DURABLE.filter((name) => settings[name] === 'off').map((name) =>
    fault(`${name} is off, so a crash can lose stored records.`, alter(name, 'on', 'reload')),
  );
  if (findings.length === 0) findings.push(ok('A commit is on the disk when it returns.'));
  if (settings.autovacuum === 'off')
    findings.push(
      warning('autovacuum is off, so tables swell and plans go stale.', alter('autovacuum', 'on', 'reload')),
    );
  for (const [name, [least, risk]] of Object.entries(AT_LEAST))
    if (Number(settings[name]) < least)
      findings.push(warning(`${name} is ${settings[name]}, so ${risk}.`, alter(name, least, 'restart')));
  if (Math.abs(clockAhead) > CLOCK_SLACK)
    findings.push(
      warning(
        `Its clock and this machine's are ${Math.round(Math.abs(clockAhead) / SECOND)} s apart.`,
        'Run NTP on both.',
      ),
    );
  return findings;
}

async function secretKey(database: DataSource, settings: Settings): Promise<Finding[]> {
  const sealed = await sealedSecretSamples(database.manager);
  if (sealed.length === 0) return [];
  const file = dataFile(settings, KEY_FILE);
  // The vault would generate one.
  if (settings.HB_SECRET_KEY === undefined && !existsSync(file))
    return [
      fault(
        'It holds sealed secrets, and there is no key for them.',
        `Set HB_SECRET_KEY, or restore ${file}.`,
      ),
    ];
  const vault = new Vault(settings);
  for (const secret of sealed) vault.open(secret);
  return [ok('The secret key opens the stored secrets.')];
}

/** `isCurrent`: the schema is this release's, so its tables can be read. */
export async function checkPostgres(
  database: DataSource,
  settings: Settings,
): Promise<{ findings: Finding[]; isCurrent: boolean }> {
  const facts = await serverFacts(database.manager);
  const isCurrent = facts.migrations.pending === 0 && facts.foreignTables === 0;
  const version = await attempt(async () => {
    await checkServer(database);
    return [ok(`It answers: version ${facts.settings.server_version}, UTF-8.`)];
  });
  const key = isCurrent ? await attempt(() => secretKey(database, settings)) : [];
  return { findings: [...version, ...access(facts), schema(facts), ...tuning(facts), ...key], isCurrent };
}

export async function checkReplica(replica: DataSource): Promise<Finding[]> {
  return (await serverFacts(replica.manager)).isStandby
    ? [ok('DATABASE_REPLICA_URL answers, and is a standby.')]
    : [
        warning(
          'DATABASE_REPLICA_URL is not a standby.',
          'Point it at a streaming replica, or leave it empty.',
        ),
      ];
}
