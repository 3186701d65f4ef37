import { ForwardMigration } from './forward-migration';

export class Connections1798156800003 extends ForwardMigration {
  protected readonly sql = `
    -- Columns are ordered by width, so that a row has no padding.
    CREATE TABLE connections (
      started timestamptz NOT NULL,
      ended timestamptz NOT NULL,
      bytes bigint,
      fingerprint integer NOT NULL,
      device_id integer NOT NULL,
      private_port integer NOT NULL,
      public_port integer NOT NULL,
      destination_port integer,
      protocol smallint NOT NULL,
      flags smallint NOT NULL,
      kind "char" NOT NULL,
      private_ip inet NOT NULL,
      public_ip inet NOT NULL,
      destination_ip inet,
      cid text
    ) PARTITION BY RANGE (ended);

    -- Both lead with a slice of time, so that ingest writes to the same few pages however large the day is.
    CREATE UNIQUE INDEX connections_by_public ON connections
      (date_bin('10 minutes', ended, timestamptz '2000-01-01 00:00+00'), public_ip, public_port, fingerprint, ended);
    CREATE INDEX connections_by_private ON connections
      (date_bin('1 minute', ended, timestamptz '2000-01-01 00:00+00'), private_ip);

    -- A second copy of connections longer than an hour. A look-up then reads one hour of "connections"
    -- and this table, and never the days that follow.
    CREATE TABLE long_connections (LIKE connections);
    CREATE UNIQUE INDEX long_connections_by_public ON long_connections (public_ip, public_port, ended, fingerprint);
    CREATE INDEX long_connections_by_time ON long_connections USING gist (tstzrange(started, ended, '[]'));

    -- Halves that the purge moved out of Redis. One leaves when its partner comes.
    CREATE TABLE connection_halves (
      LIKE connections,
      id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      join_key text NOT NULL,
      seen timestamptz GENERATED ALWAYS AS (coalesce(ended, started)) STORED NOT NULL
    );
    ALTER TABLE connection_halves
      ALTER started DROP NOT NULL,
      ALTER ended DROP NOT NULL,
      ALTER public_ip DROP NOT NULL,
      ALTER public_port DROP NOT NULL;
    CREATE INDEX connection_halves_by_key ON connection_halves (join_key, seen);
    CREATE INDEX connection_halves_by_public ON connection_halves (public_ip, public_port, seen);
    CREATE INDEX connection_halves_by_private ON connection_halves (private_ip, seen);
    CREATE INDEX connection_halves_opens ON connection_halves (seen) WHERE ended IS NULL;
    CREATE INDEX connection_halves_closes ON connection_halves
      USING gist (tstzrange(coalesce(started, ended), ended, '[]')) WHERE ended IS NOT NULL;
    CREATE INDEX connection_halves_by_start ON connection_halves (device_id, started);

    -- Written in the transaction that writes the rows. Kinds are apart, as one flow may be logged as both.
    CREATE TABLE connection_days (
      day date NOT NULL,
      device_id integer NOT NULL,
      kind "char" NOT NULL,
      complete bigint NOT NULL,
      halves bigint NOT NULL,
      bytes numeric NOT NULL,
      PRIMARY KEY (day, device_id, kind)
    );

    -- Every range of ports ever given out, so that a look-up goes straight to the events of those that fit.
    CREATE TABLE port_ranges (
      id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      device_id integer NOT NULL,
      first_port integer NOT NULL,
      last_port integer NOT NULL,
      protocol smallint,
      public_ip inet NOT NULL,
      UNIQUE NULLS NOT DISTINCT (public_ip, first_port, last_port, protocol, device_id)
    );

    -- Kept as logged and folded when asked, so a block may be held for any length of time.
    CREATE TABLE port_block_events (
      range_id bigint NOT NULL REFERENCES port_ranges,
      at timestamptz NOT NULL,
      action text NOT NULL,
      time_source text NOT NULL,
      private_ip inet NOT NULL,
      PRIMARY KEY (range_id, at, action, private_ip)
    );
  `;
}
