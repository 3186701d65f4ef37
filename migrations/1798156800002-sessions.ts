import { ForwardMigration } from './forward-migration';

export class Sessions1798156800002 extends ForwardMigration {
  protected readonly sql = `
    -- The evidence. Sessions and address intervals are folded from it.
    CREATE TABLE accounting_records (
      at timestamptz NOT NULL,
      received_at timestamptz NOT NULL,
      nas_time timestamptz,
      fingerprint bigint NOT NULL,
      session_seconds bigint,
      device_id integer NOT NULL,
      child boolean NOT NULL,
      nas text NOT NULL,
      session_id text NOT NULL,
      status text NOT NULL,
      time_source text NOT NULL,
      upload_bytes numeric,
      upload_wraps_at numeric,
      download_bytes numeric,
      download_wraps_at numeric,
      addresses jsonb NOT NULL,
      details jsonb NOT NULL,
      attributes bytea NOT NULL,
      PRIMARY KEY (nas, session_id, at, fingerprint)
    ) PARTITION BY RANGE (at);

    CREATE TABLE nas_restarts (
      nas text NOT NULL,
      at timestamptz NOT NULL,
      PRIMARY KEY (nas, at)
    );

    -- No index covers what an Interim-Update changes, so those updates stay within their page.
    CREATE TABLE sessions (
      ref uuid NOT NULL,
      started timestamptz NOT NULL,
      ended timestamptz NOT NULL,
      last_seen timestamptz NOT NULL,
      implied_start timestamptz NOT NULL,
      first_record timestamptz NOT NULL,
      last_record timestamptz NOT NULL,
      interval_ms bigint,
      session_seconds bigint NOT NULL,
      device_id integer NOT NULL,
      wrapped boolean NOT NULL,
      time_doubtful boolean NOT NULL,
      child boolean NOT NULL,
      nas text NOT NULL,
      session_id text NOT NULL,
      status text NOT NULL,
      username text,
      private_ip inet,
      upload_bytes numeric,
      download_bytes numeric,
      details jsonb NOT NULL,
      addresses jsonb NOT NULL,
      PRIMARY KEY (ref, ended)
    ) PARTITION BY RANGE (ended);
    CREATE INDEX sessions_by_key ON sessions (nas, session_id);
    CREATE INDEX sessions_by_username ON sessions (lower(username) text_pattern_ops);
    CREATE INDEX sessions_by_start ON sessions (started, ref);
    CREATE INDEX sessions_by_time ON sessions USING gist (tstzrange(started, ended, '[]'));
    CREATE TABLE sessions_open PARTITION OF sessions FOR VALUES FROM ('infinity') TO (MAXVALUE) WITH (fillfactor = 70);

    -- Finds sessions by address and time. "during" is the widest span that the session's own records allow.
    -- "shown" and "confirmed" are the first and last record with the address; null is the session's latest.
    CREATE TABLE address_intervals (
      session_ref uuid NOT NULL,
      held_from timestamptz NOT NULL,
      shown timestamptz NOT NULL,
      confirmed timestamptz,
      device_id integer NOT NULL,
      network inet NOT NULL,
      during tstzrange NOT NULL,
      username text
    );
    CREATE INDEX address_intervals_by_session ON address_intervals (session_ref);
    CREATE INDEX address_intervals_by_time ON address_intervals USING gist (network inet_ops, during);
    CREATE INDEX address_intervals_by_claim ON address_intervals (network, held_from);
    CREATE INDEX address_intervals_by_username ON address_intervals (lower(username) text_pattern_ops);
  `;
}
