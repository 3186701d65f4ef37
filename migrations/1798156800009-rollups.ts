import { ForwardMigration } from './forward-migration';

export class Rollups1798156800009 extends ForwardMigration {
  protected readonly sql = `
    -- Throughout, a slice begins "at" and is "span" minutes long.
    CREATE TABLE rollup_traffic (
      at timestamptz NOT NULL,
      span integer NOT NULL,
      device_id integer NOT NULL,
      connections bigint NOT NULL,
      kind "char" NOT NULL,
      bytes numeric NOT NULL,
      PRIMARY KEY (span, at, device_id, kind)
    ) WITH (fillfactor = 80);

    -- Tallies that add up, as [key, number, number]. Span 0 is a batch's own page of one quarter of an hour.
    CREATE TABLE rollup_pages (
      id bigint GENERATED ALWAYS AS IDENTITY,
      at timestamptz NOT NULL,
      written timestamptz NOT NULL DEFAULT now(),
      span integer NOT NULL,
      device_id integer NOT NULL,
      size integer NOT NULL,
      kind "char" NOT NULL,
      topic text NOT NULL,
      entries text NOT NULL,
      PRIMARY KEY (span, topic, at, id)
    );
    -- Most pages live for seconds, and compressing them would cost more than the rest of their writing.
    ALTER TABLE rollup_pages ALTER entries SET STORAGE EXTERNAL;

    -- Slices whose pages lack something that the shorter slices within them have.
    CREATE TABLE rollup_stale (
      at timestamptz NOT NULL,
      since timestamptz NOT NULL DEFAULT now(),
      span integer NOT NULL,
      topic text NOT NULL,
      PRIMARY KEY (topic, span, at)
    );

    -- By quarter of an hour. "minutes" has a bit for each minute in which a connection ended.
    CREATE TABLE rollup_addresses (
      at timestamptz NOT NULL,
      first_start timestamptz NOT NULL,
      last_start timestamptz NOT NULL,
      connections integer NOT NULL,
      device_id integer NOT NULL,
      minutes smallint NOT NULL,
      kind "char" NOT NULL,
      private_ip inet NOT NULL,
      bytes numeric NOT NULL,
      PRIMARY KEY (private_ip, at, device_id, kind)
    ) WITH (fillfactor = 85);
    CREATE INDEX rollup_addresses_by_time ON rollup_addresses USING brin (at);

    -- What a session used between two of its records. It lasted at most 2 ^ "reach" seconds.
    CREATE TABLE usage_intervals (
      session_ref uuid NOT NULL,
      since timestamptz NOT NULL,
      until timestamptz NOT NULL,
      upload_bytes bigint NOT NULL,
      download_bytes bigint NOT NULL,
      device_id integer NOT NULL,
      reach smallint NOT NULL,
      username text
    );
    CREATE INDEX usage_intervals_by_session ON usage_intervals (session_ref);
    CREATE INDEX usage_intervals_by_username ON usage_intervals (lower(username), until);
    CREATE INDEX usage_intervals_by_time ON usage_intervals (reach, until);

    -- Changes of rate. The total up to a moment T is T * sum(rate) - sum(moment) over the slices before it,
    -- so the slices of a day (span 1440) may be merged but never deleted.
    CREATE TABLE rollup_rates (
      at timestamptz NOT NULL,
      span integer NOT NULL,
      device_id integer NOT NULL,
      online_rate numeric NOT NULL,
      online_moment numeric NOT NULL,
      upload_rate numeric NOT NULL,
      upload_moment numeric NOT NULL,
      download_rate numeric NOT NULL,
      download_moment numeric NOT NULL,
      PRIMARY KEY (span, at, device_id)
    ) WITH (fillfactor = 80);

    -- What was stored before there were roll-ups is added in the background, so an upgrade stops nothing.
    -- Left to do: connections that ended before "until", and sessions after "nas" and "session_id".
    CREATE TABLE rollup_backfill (
      part text PRIMARY KEY,
      until timestamptz,
      nas text,
      session_id text
    );
    INSERT INTO rollup_backfill (part, until)
      SELECT 'connections', (max(day) + 1)::timestamp AT TIME ZONE 'UTC' FROM connection_days HAVING count(*) > 0;
    INSERT INTO rollup_backfill (part) SELECT 'sessions' WHERE EXISTS (SELECT FROM sessions);
  `;
}
