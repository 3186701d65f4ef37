import { ForwardMigration } from './forward-migration';

export class Views1798156800005 extends ForwardMigration {
  protected readonly sql = `
    CREATE FUNCTION realm_at(device integer, moment timestamptz) RETURNS integer
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN coalesce(
      (SELECT realm_id FROM device_realms WHERE device_id = device AND since <= moment ORDER BY since DESC LIMIT 1), 1
    );

    -- The one subscriber who held an address at a moment; null if nobody did, or more than one may have.
    -- A claim lapses when another session takes the address after the claimant's last record.
    CREATE FUNCTION holder_at(device integer, address inet, moment timestamptz) RETURNS text
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (
      SELECT CASE WHEN count(DISTINCT coalesce(claim.username, '')) = 1 THEN min(claim.username) END
      FROM address_intervals claim
      JOIN sessions session ON session.ref = claim.session_ref
      WHERE claim.network >>= address AND claim.during @> moment
        AND realm_at(claim.device_id, moment) = realm_at(device, moment)
        AND NOT EXISTS (
          SELECT FROM address_intervals later
          WHERE later.network = claim.network AND later.held_from > session.last_seen AND later.held_from <= moment
            AND later.username IS DISTINCT FROM claim.username
            AND realm_at(later.device_id, moment) = realm_at(device, moment)
        )
    );

    CREATE VIEW connection_log AS
    SELECT cid, holder_at(device_id, private_ip, started) AS username, started, ended,
           public_ip, destination_ip, private_ip, public_port, destination_port, private_port, protocol
    FROM connections
    UNION ALL
    SELECT cid, holder_at(device_id, private_ip, coalesce(started, ended)), started, ended,
           public_ip, destination_ip, private_ip, public_port, destination_port, private_port, protocol
    FROM connection_halves;

    CREATE VIEW session_log AS
    SELECT details ->> 'macAddress' AS macaddress, session_id, username, started, nullif(ended, 'infinity') AS ended,
           upload_bytes AS in_octets, download_bytes AS out_octets, session_seconds AS duration, private_ip,
           CASE status WHEN 'start' THEN 'Start' WHEN 'interim' THEN 'Interim-Update' ELSE 'Stop' END AS status_type
    FROM sessions
    WHERE NOT child;
  `;
}
