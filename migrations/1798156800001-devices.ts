import { ForwardMigration } from './forward-migration';

export class Devices1798156800001 extends ForwardMigration {
  protected readonly sql = `
    CREATE TABLE realms (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      name text NOT NULL UNIQUE
    );
    INSERT INTO realms (name) VALUES ('default');

    -- Evidence refers to a device by id for years, so a row here is never deleted.
    CREATE TABLE devices (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      first_seen timestamptz NOT NULL DEFAULT now(),
      name text,
      format text,
      time_zone text NOT NULL DEFAULT 'UTC',
      clock text NOT NULL DEFAULT 'device' CHECK (clock IN ('device', 'arrival')),
      relay boolean NOT NULL DEFAULT false,
      nas_name text,
      logs_closes boolean,
      shares_ports boolean,
      assumed_lifetime_seconds integer NOT NULL DEFAULT 5400 CHECK (assumed_lifetime_seconds > 0),
      swaps_octets boolean NOT NULL DEFAULT false,
      octet_unit integer NOT NULL DEFAULT 1 CHECK (octet_unit > 0)
    );

    -- Apart from devices, because one device may send from several addresses.
    CREATE TABLE device_sources (
      address inet NOT NULL,
      hostname text NOT NULL DEFAULT '',
      device_id integer NOT NULL REFERENCES devices,
      PRIMARY KEY (address, hostname)
    );

    CREATE TABLE device_realms (
      device_id integer NOT NULL REFERENCES devices,
      since timestamptz NOT NULL,
      realm_id integer NOT NULL REFERENCES realms,
      PRIMARY KEY (device_id, since)
    );

    -- Counts go by the minute of the event, lag_ms (from stamp to arrival) by the minute of arrival.
    CREATE TABLE device_minutes (
      device_id integer NOT NULL,
      minute timestamptz NOT NULL,
      events bigint NOT NULL,
      filtered bigint NOT NULL,
      unparsed bigint NOT NULL,
      lag_ms bigint,
      channel text NOT NULL,
      PRIMARY KEY (device_id, minute, channel)
    );
    -- Finds the minutes whose records a slow clock filed under a given time.
    CREATE INDEX device_minutes_by_stamp ON device_minutes
      (device_id, (extract(epoch FROM minute - timestamptz '1970-01-01 00:00+00') * 1000 - lag_ms))
      WHERE lag_ms > 60000;

    CREATE TABLE samples (
      id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      received_at timestamptz NOT NULL,
      channel text NOT NULL,
      source inet NOT NULL,
      reason text NOT NULL,
      detail text NOT NULL,
      content text NOT NULL
    );
    CREATE INDEX samples_by_cause ON samples (source, channel, reason, id);

    CREATE TABLE set_aside (
      digest bytea PRIMARY KEY,
      at timestamptz NOT NULL DEFAULT now(),
      stream text NOT NULL,
      reason text NOT NULL,
      content text NOT NULL
    );

    CREATE TABLE noted_batches (
      batch_id text PRIMARY KEY,
      serial bigint GENERATED ALWAYS AS IDENTITY UNIQUE
    );
  `;
}
