import { ForwardMigration } from './forward-migration';

export class Archive1798156800016 extends ForwardMigration {
  protected readonly sql = `
    -- "mark" is also in a file on the volume, which tells it from an empty mount point.
    CREATE TABLE archive_volumes (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      mark uuid NOT NULL UNIQUE,
      limit_bytes bigint CHECK (limit_bytes >= 0),
      accepting boolean NOT NULL DEFAULT true,
      path text NOT NULL UNIQUE
    );

    -- A day of connections (2026-03-04) or a year of sessions (2026), once there is anything to say of it.
    -- Rows that come while it is away go to a new partition, so it may be in two places.
    CREATE TABLE storage_periods (
      period text PRIMARY KEY,
      kind text NOT NULL CHECK (kind IN ('connections', 'sessions')),
      during tstzrange NOT NULL,
      place text NOT NULL DEFAULT 'hot' CHECK (place IN ('hot', 'detached', 'archived')),
      volume_id integer REFERENCES archive_volumes CHECK ((volume_id IS NOT NULL) = (place = 'archived')),
      sealed_at timestamptz,
      hot_until timestamptz,
      archived_at timestamptz,
      verified_at timestamptz,
      problem text,
      context_digest text,
      context_checked_at timestamptz,
      -- Retention has deleted it, but for what the holds in "kept_for" keep at "kept_networks".
      expired_at timestamptz,
      kept_for text,
      kept_networks inet[]
    );
    CREATE INDEX storage_periods_away ON storage_periods USING gist (during) WHERE place <> 'hot';

    -- A file never changes. "blocks" has a checksum for each row group, so a look-up checks only what it reads.
    CREATE TABLE archive_files (
      period text NOT NULL REFERENCES storage_periods,
      name text NOT NULL,
      content text NOT NULL,
      covers tstzrange NOT NULL,
      earliest_start timestamptz,
      rows bigint NOT NULL,
      bytes bigint NOT NULL,
      sha256 text NOT NULL,
      blocks jsonb NOT NULL,
      PRIMARY KEY (period, name)
    );

    -- Noted before a volume is touched, and cleared once it agrees with archive_files again: these files are
    -- deleted unless listed there, and the manifest is rewritten. Nothing else on a volume is ever deleted.
    CREATE TABLE archive_loose_ends (
      volume_id integer NOT NULL REFERENCES archive_volumes,
      period text NOT NULL,
      name text NOT NULL,
      PRIMARY KEY (volume_id, period, name)
    );

    -- Rows of a day that is away which a late record has paired anew.
    CREATE TABLE withdrawn_connections (LIKE connections, id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY);
    CREATE INDEX withdrawn_connections_by_end ON withdrawn_connections (ended);

    -- Accounting that may belong to a session of a year that is away.
    CREATE TABLE waiting_accounting (
      id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      at timestamptz NOT NULL,
      record json NOT NULL
    );
    CREATE INDEX waiting_accounting_by_time ON waiting_accounting (at);

    -- Sealed partitions that have been written to since. With no unique index, writers never wait for each other.
    CREATE TABLE broken_seals (partition text NOT NULL);
    CREATE FUNCTION break_seal() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN
      INSERT INTO broken_seals SELECT TG_TABLE_NAME
      WHERE NOT EXISTS (SELECT FROM broken_seals WHERE partition = TG_TABLE_NAME);
      RETURN NULL;
    END $$;

    -- A dropped partition is gone even for older snapshots. Readers share a lock on this, and a move takes it alone.
    CREATE TABLE reader_gate ();

    CREATE TABLE maintenance_runs (
      id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
      requested_at timestamptz(3) NOT NULL DEFAULT clock_timestamp(),
      started_at timestamptz,
      finished_at timestamptz,
      attempts integer NOT NULL DEFAULT 0,
      progress real,
      dry_run boolean NOT NULL,
      -- Null for the schedule.
      requested_by text,
      action text NOT NULL,
      period text,
      status text NOT NULL DEFAULT 'queued' CHECK (status IN ('queued', 'running', 'done', 'failed')),
      doing text,
      error text,
      steps jsonb NOT NULL DEFAULT '[]'
    );
    CREATE INDEX maintenance_runs_by_time ON maintenance_runs (requested_at, id);
    CREATE INDEX maintenance_runs_waiting ON maintenance_runs (requested_at) WHERE finished_at IS NULL;

    -- The days from which retention has deleted records of a kind that is not kept by the day.
    CREATE TABLE expired_times (kind text PRIMARY KEY, during tstzmultirange NOT NULL);

    -- A released hold stays, as the record of what was held.
    CREATE TABLE legal_holds (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      during tstzrange NOT NULL,
      placed_at timestamptz NOT NULL DEFAULT now(),
      released_at timestamptz,
      username text,
      reason text NOT NULL,
      reference text,
      placed_by text NOT NULL,
      released_by text
    );

    -- The oldest entries may go, but only once a later one has recorded the hash of the last of them.
    CREATE OR REPLACE TRIGGER append_only BEFORE UPDATE OR TRUNCATE ON audit_entries
      FOR EACH STATEMENT EXECUTE FUNCTION refuse_audit_change();
    CREATE INDEX audit_entries_expiries ON audit_entries (id) WHERE action = 'retention.audit';
    CREATE FUNCTION audit_expired_through() RETURNS bigint LANGUAGE sql STABLE RETURN coalesce(
      (SELECT split_part(target, ':', 1)::bigint FROM audit_entries WHERE action = 'retention.audit' ORDER BY id DESC LIMIT 1), 0
    );
    CREATE FUNCTION refuse_early_audit_deletion() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN
      IF OLD.id > audit_expired_through() THEN
        RAISE insufficient_privilege USING MESSAGE = 'The audit trail is append-only';
      END IF;
      RETURN OLD;
    END $$;
    CREATE TRIGGER expired_only BEFORE DELETE ON audit_entries
      FOR EACH ROW EXECUTE FUNCTION refuse_early_audit_deletion();
  `;
}
