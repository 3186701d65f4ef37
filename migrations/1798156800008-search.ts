import { ForwardMigration } from './forward-migration';

export class Search1798156800008 extends ForwardMigration {
  protected readonly sql = `
    -- Null ports are any port. Each write takes a new revision, which tells readers that their copy is stale.
    CREATE TABLE destinations (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      revision bigint GENERATED ALWAYS AS IDENTITY,
      name text NOT NULL,
      category text,
      networks inet[] NOT NULL CHECK (cardinality(networks) > 0),
      ports int4multirange CHECK (NOT isempty(ports))
    );
    CREATE UNIQUE INDEX destinations_by_name ON destinations (lower(name));

    CREATE TABLE saved_searches (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      user_id integer NOT NULL REFERENCES users ON DELETE CASCADE,
      updated_at timestamptz NOT NULL DEFAULT now(),
      last_seconds integer CHECK (last_seconds > 0),
      name text NOT NULL,
      kind text NOT NULL,
      filter jsonb NOT NULL
    );
    CREATE UNIQUE INDEX saved_searches_by_name ON saved_searches (user_id, lower(name));

    CREATE INDEX sessions_by_mac ON sessions ((details ->> 'macAddress'));
    CREATE INDEX long_connections_by_private ON long_connections (private_ip, ended);
    CREATE INDEX connection_halves_closes_by_end ON connection_halves (seen) WHERE ended IS NOT NULL;

    -- "subscriber" follows the domain's subscriberOf.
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
    FROM address_intervals i JOIN sessions s ON s.ref = i.session_ref;

    -- The one subscriber who held an address at a moment; null if nobody did, or more than one may have.
    -- It follows the domain's Holders: outside its own records, a claim yields to another session's.
    CREATE OR REPLACE FUNCTION holder_at(device integer, address inet, moment timestamptz) RETURNS text
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (
      SELECT CASE WHEN count(DISTINCT claim.subscriber) = 1 THEN min(claim.username) END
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
  `;
}
