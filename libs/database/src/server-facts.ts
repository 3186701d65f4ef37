import type { EntityManager } from 'typeorm';
import { MIGRATIONS } from '../../../migrations';

export interface ServerFacts {
  /** As this user's sessions get them. */
  settings: Partial<Record<string, string>>;
  isStandby: boolean;
  mayCreate: boolean;
  /** Tables of the schema that this user could not alter. */
  foreignTables: number;
  /** Milliseconds by which the server's clock is surely ahead of ours; negative if behind. */
  clockAhead: number;
  migrations: { applied: number; pending: number; unknown: number };
}

/** Reads only, and works on a database in any state, an empty one too. */
export async function serverFacts(manager: EntityManager): Promise<ServerFacts> {
  const askedAt = Date.now();
  const [{ now, hasMigrations, ...facts }] = await manager.query<
    [Omit<ServerFacts, 'clockAhead' | 'migrations'> & { now: Date; hasMigrations: boolean }]
  >(
    `SELECT (SELECT json_object_agg(name, setting) FROM pg_settings WHERE vartype <> 'string' OR name = 'server_version') AS settings,
       pg_is_in_recovery() AS "isStandby", now(),
       coalesce(has_schema_privilege(current_schema(), 'CREATE'), false) AS "mayCreate",
       (SELECT count(*)::integer FROM pg_tables WHERE schemaname = current_schema() AND NOT pg_has_role(tableowner, 'USAGE')) AS "foreignTables",
       coalesce(has_table_privilege(to_regclass('migrations'), 'SELECT'), false) AS "hasMigrations"`,
  );
  const clockAhead = Math.max(0, Number(now) - Date.now()) + Math.min(0, Number(now) - askedAt);
  const applied = hasMigrations ? await manager.query<{ name: string }[]>('SELECT name FROM migrations') : [];
  const known = applied.filter(({ name }) => MIGRATIONS.some((migration) => migration.name === name)).length;
  return {
    ...facts,
    clockAhead,
    migrations: { applied: known, pending: MIGRATIONS.length - known, unknown: applied.length - known },
  };
}

/** Enough of the sealed secrets to tell whether a key is the right one. */
export async function sealedSecretSamples(manager: EntityManager): Promise<string[]> {
  const rows = await manager.query<{ sealed: string }[]>(
    `(SELECT sealed_secret AS sealed FROM devices WHERE sealed_secret IS NOT NULL LIMIT 1000)
     UNION ALL (SELECT totp_secret FROM users WHERE totp_secret IS NOT NULL LIMIT 1000)
     UNION ALL (SELECT sealed_secret FROM alert_channels WHERE sealed_secret IS NOT NULL)
     UNION ALL (SELECT sealed_private_key FROM signing_keys ORDER BY generation DESC LIMIT 1)`,
  );
  return rows.map(({ sealed }) => sealed);
}
