import { ForwardMigration } from './forward-migration';

const DESCRIBING_DEVICES = ['devices', 'device_sources', 'device_realms', 'realms', 'clock_corrections'];

export class DeviceRegistry1798156800007 extends ForwardMigration {
  protected readonly sql = `
    ALTER TABLE devices
      ADD registered boolean NOT NULL DEFAULT false,
      ADD deleted_at timestamptz,
      ADD format_fixed boolean NOT NULL DEFAULT false,
      ADD sealed_secret text;

    -- From since to until, in true time, the device's clock ran ahead by the offset. Stored records keep their stamps.
    CREATE TABLE clock_corrections (
      device_id integer NOT NULL REFERENCES devices,
      since timestamptz NOT NULL,
      until timestamptz CHECK (until > since),
      offset_seconds integer NOT NULL,
      note text NOT NULL,
      PRIMARY KEY (device_id, since)
    );

    -- Changes with every statement that touches a device, so one small read tells whether a loaded list still holds.
    CREATE TABLE device_revision (revision uuid NOT NULL);
    INSERT INTO device_revision VALUES (gen_random_uuid());
    CREATE FUNCTION revise_devices() RETURNS trigger LANGUAGE plpgsql AS
      $$ BEGIN UPDATE device_revision SET revision = gen_random_uuid(); RETURN NULL; END $$;
    ${DESCRIBING_DEVICES.map(
      (table) => `CREATE TRIGGER revise AFTER INSERT OR UPDATE OR DELETE OR TRUNCATE ON ${table}
        FOR EACH STATEMENT EXECUTE FUNCTION revise_devices();`,
    ).join('\n')}

    CREATE TABLE device_totals (
      device_id integer NOT NULL,
      channel text NOT NULL,
      last_seen timestamptz NOT NULL,
      events bigint NOT NULL,
      filtered bigint NOT NULL,
      unparsed bigint NOT NULL,
      PRIMARY KEY (device_id, channel)
    );
    INSERT INTO device_totals
    SELECT device_id, channel, least(max(minute), now()), sum(events), sum(filtered), sum(unparsed)
    FROM device_minutes GROUP BY device_id, channel;

    -- The last hour by the minute of arrival, which a wrong clock cannot move.
    CREATE TABLE device_arrivals (
      device_id integer NOT NULL,
      channel text NOT NULL,
      minute timestamptz NOT NULL,
      messages bigint NOT NULL,
      PRIMARY KEY (device_id, channel, minute)
    );

    -- A host name typed in capitals made a twin that no line ever reached, and that would hide the real device.
    WITH twins AS (
      DELETE FROM device_sources twin
      WHERE NOT EXISTS (SELECT FROM device_totals WHERE device_id = twin.device_id) AND EXISTS (
        SELECT FROM device_sources heard JOIN device_totals USING (device_id)
        WHERE heard.address = twin.address AND lower(heard.hostname) = lower(twin.hostname)
      ) RETURNING device_id
    )
    UPDATE devices SET deleted_at = now() WHERE id IN (SELECT device_id FROM twins);

    ALTER TABLE settings ADD changed_at timestamptz NOT NULL DEFAULT now();
  `;
}
