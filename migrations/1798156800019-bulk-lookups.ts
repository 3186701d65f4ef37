import { ForwardMigration } from './forward-migration';

export class BulkLookups1798156800019 extends ForwardMigration {
  protected readonly sql = `
    CREATE TABLE bulk_lookups (
      id uuid PRIMARY KEY,
      -- A later user of the same name does not inherit it.
      user_id integer REFERENCES users ON DELETE SET NULL,
      username text NOT NULL,
      -- Its name, hash and headers, and how its rows are read.
      file json NOT NULL,
      state text NOT NULL DEFAULT 'queued'
        CHECK (state IN ('queued', 'running', 'done', 'failed', 'cancelled')),
      row_count integer NOT NULL,
      -- The first so many rows have their outcome, and work goes on from there.
      answered integer NOT NULL DEFAULT 0,
      counts jsonb NOT NULL DEFAULT '{}',
      answer_bytes bigint NOT NULL DEFAULT 0,
      error text,
      created_at timestamptz(3) NOT NULL DEFAULT clock_timestamp(),
      advanced_at timestamptz,
      finished_at timestamptz(3)
    );
    CREATE INDEX bulk_lookups_by_user ON bulk_lookups (user_id, created_at, id);
    CREATE INDEX bulk_lookups_unfinished ON bulk_lookups (created_at) WHERE state IN ('queued', 'running');

    -- Text from the file is json, which can hold any character.
    CREATE TABLE bulk_lookup_rows (
      bulk_id uuid NOT NULL REFERENCES bulk_lookups ON DELETE CASCADE DEFERRABLE INITIALLY DEFERRED,
      position integer NOT NULL,
      row_number integer NOT NULL,
      cells json NOT NULL,
      -- The answer is kept in lookups, like any other.
      lookup_id uuid,
      answer_bytes integer NOT NULL DEFAULT 0,
      error json,
      PRIMARY KEY (bulk_id, position)
    );
  `;
}
