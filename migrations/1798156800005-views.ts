import { ForwardMigration } from './forward-migration';

export class Views1798156800005 extends ForwardMigration {
  protected readonly sql = `
    CREATE FUNCTION realm_at(device integer, moment timestamptz) RETURNS integer
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN coalesce(
      (SELECT realm_id FROM device_realms WHERE device_id = device AND since <= moment ORDER BY since DESC LIMIT 1), 1
    );

    CREATE VIEW address_claims AS
    SELECT i.session_ref, i.device_id, i.network, i.during, i.held_from, i.shown, i.username,
           coalesce(i.confirmed, s.last_seen) AS confirmed, s.details ->> 'imsi' AS imsi, s.nas, s.session_id,
           coalesce(s.details ->> 'imsi', s.details ->> 'multiSessionId', s.session_id) AS family
    FROM address_intervals i JOIN sessions s ON s.ref = i.session_ref;

    -- The one subscriber who held an address at a moment; null if nobody did, or more than one may have.
    -- It follows the domain's Holders: outside its own records, a claim yields to another session's.
    CREATE FUNCTION holder_at(device integer, address inet, moment timestamptz) RETURNS text
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (
      SELECT CASE WHEN count(DISTINCT (claim.username, claim.imsi)) = 1 THEN min(claim.username) END
      FROM address_claims claim
      WHERE claim.network >>= address AND claim.during && tstzrange(date_trunc('second', moment), moment, '[]')
        AND realm_at(claim.device_id, moment) = realm_at(device, moment)
        AND (moment >= claim.shown AND date_trunc('second', moment) <= claim.confirmed OR NOT EXISTS (
          SELECT FROM address_claims rival, LATERAL (
            -- A claim reaches back to its session's start only if nobody gave the address up in between.
            SELECT CASE WHEN EXISTS (
              SELECT FROM address_claims gone
              WHERE gone.network = rival.network AND gone.during && tstzrange(lower(rival.during), rival.shown, '[]')
                AND gone.confirmed > lower(rival.during) AND gone.shown < rival.shown AND upper(gone.during) <= rival.shown
                AND realm_at(gone.device_id, moment) = realm_at(device, moment)
            ) THEN rival.shown ELSE rival.held_from END AS at
          ) taken
          WHERE rival.network = claim.network
            AND rival.during && tstzrange(least(moment, claim.confirmed), CASE WHEN moment < claim.shown THEN claim.shown ELSE moment END, '[]')
            AND realm_at(rival.device_id, moment) = realm_at(device, moment)
            AND rival.session_ref <> claim.session_ref
            AND NOT (rival.nas = claim.nas AND rival.session_id <> claim.session_id AND rival.family = claim.family)
            AND CASE
              WHEN moment < claim.shown
                THEN rival.confirmed > moment AND rival.shown < claim.shown AND upper(rival.during) <= claim.shown
              WHEN taken.at >= claim.confirmed AND taken.at > claim.held_from THEN taken.at <= moment
              ELSE least(rival.confirmed, date_trunc('second', moment)) > claim.confirmed + interval '30 minutes'
            END
        ))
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
