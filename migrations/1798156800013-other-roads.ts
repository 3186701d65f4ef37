import { ForwardMigration } from './forward-migration';

export class OtherRoads1798156800013 extends ForwardMigration {
  protected readonly sql = `
    -- The NAS and session id, with a tab between, of the accounting record that told of the block.
    ALTER TABLE port_block_events ADD COLUMN session_key text;

    CREATE INDEX sessions_by_imsi ON sessions ((details ->> 'imsi')) WHERE details ->> 'imsi' IS NOT NULL;
    CREATE INDEX sessions_by_imei ON sessions (left(details ->> 'imei', 14)) WHERE left(details ->> 'imei', 14) IS NOT NULL;
    CREATE INDEX sessions_by_msisdn ON sessions (substring(details ->> 'callingStationId' FROM '^[+]?([0-9]{7,15})$'))
      WHERE substring(details ->> 'callingStationId' FROM '^[+]?([0-9]{7,15})$') IS NOT NULL;

    -- Each has a row in address_intervals too, under its ref.
    CREATE TABLE static_assignments (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      ref uuid NOT NULL UNIQUE DEFAULT gen_random_uuid(),
      realm_id integer NOT NULL REFERENCES realms,
      since timestamptz NOT NULL,
      until timestamptz NOT NULL CHECK (until > since),
      network inet NOT NULL,
      username text NOT NULL,
      note text
    );
    CREATE INDEX static_assignments_by_network ON static_assignments (network);
    CREATE INDEX static_assignments_by_username ON static_assignments (lower(username) text_pattern_ops);
    CREATE INDEX static_assignments_by_start ON static_assignments (since, ref);

    -- What an operator states for a realm has no device, and takes the realm's id, negated, for one.
    CREATE OR REPLACE FUNCTION realm_at(device integer, moment timestamptz) RETURNS integer
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE WHEN device < 0 THEN -device ELSE coalesce(
      (SELECT realm_id FROM device_realms WHERE device_id = device AND since <= moment ORDER BY since DESC LIMIT 1), 1
    ) END;

    -- An assignment reads as a session that is confirmed up to the present.
    CREATE VIEW sessions_and_assignments AS
    SELECT ref, started, ended, last_seen, implied_start, first_record, last_record, interval_ms, session_seconds,
           device_id, wrapped, time_doubtful, child, nas, session_id, status, username, private_ip,
           upload_bytes, download_bytes, details, addresses
    FROM sessions
    UNION ALL
    SELECT ref, since, until, greatest(since, least(until, now())), since, since, since, NULL::bigint, 0::bigint,
           -realm_id, false, false, false, 'static assignment'::text, 'static-' || id,
           CASE until WHEN 'infinity' THEN 'interim' ELSE 'stop' END, username, network, NULL::numeric, NULL::numeric,
           jsonb_strip_nulls(jsonb_build_object('username', username, 'note', note)),
           jsonb_build_array(jsonb_build_object(
             'slot', CASE WHEN masklen(network) < masklen(host(network)::inet) THEN 'route' ELSE 'ipv' || family(network) END,
             'network', network, 'username', username, 'left', NULL,
             'possibleFrom', round(extract(epoch FROM since) * 1000),
             'from', round(extract(epoch FROM since) * 1000),
             'shown', round(extract(epoch FROM since) * 1000)
           ))
    FROM static_assignments;

    CREATE OR REPLACE VIEW address_claims AS
    SELECT i.session_ref, i.device_id, i.network, i.during, i.held_from, i.shown, i.username,
           coalesce(i.confirmed, s.last_seen) AS confirmed, s.details ->> 'imsi' AS imsi, s.nas, s.session_id,
           coalesce(s.details ->> 'imsi', s.details ->> 'multiSessionId', s.session_id) AS family,
           coalesce(
             'imsi ' || (s.details ->> 'imsi'),
             'phone ' || substring(s.details ->> 'callingStationId' FROM '^[+]?[0-9]{7,15}$') || ' ' || coalesce(i.username, 'null'),
             'user ' || i.username,
             'mac ' || (s.details ->> 'macAddress'),
             'session ' || s.ref::text
           ) AS subscriber
    FROM address_intervals i JOIN sessions_and_assignments s ON s.ref = i.session_ref;
  `;
}
