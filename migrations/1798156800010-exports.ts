import { ForwardMigration } from './forward-migration';

export class Exports1798156800010 extends ForwardMigration {
  protected readonly sql = `
    -- The row is the record of an export; its job in Redis only says when to run it, and can be made again.
    CREATE TABLE exports (
      id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
      -- A later user of the same name does not inherit it.
      user_id integer REFERENCES users ON DELETE SET NULL,
      username text NOT NULL,
      kind text NOT NULL,
      format text NOT NULL,
      filter json NOT NULL,
      columns text[] NOT NULL,
      time_zone text NOT NULL,
      reference text,
      state text NOT NULL DEFAULT 'queued'
        CHECK (state IN ('queued', 'running', 'done', 'failed', 'cancelled')),
      -- Each run has a number and a file of its own, and only the latest may write here.
      run integer NOT NULL DEFAULT 0,
      crashes integer NOT NULL DEFAULT 0,
      row_count bigint NOT NULL DEFAULT 0,
      progress double precision NOT NULL DEFAULT 0,
      bytes bigint,
      sha256 text,
      error text,
      created_at timestamptz(3) NOT NULL DEFAULT clock_timestamp(),
      started_at timestamptz(3),
      finished_at timestamptz(3),
      expires_at timestamptz(3),
      CHECK ((state = 'done') = (bytes IS NOT NULL AND sha256 IS NOT NULL AND expires_at IS NOT NULL))
    );
    CREATE INDEX exports_by_time ON exports (created_at, id);
    CREATE INDEX exports_by_user ON exports (user_id, created_at, id);
    CREATE INDEX exports_unfinished ON exports (created_at) WHERE state IN ('queued', 'running');
  `;
}
