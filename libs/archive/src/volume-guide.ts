/** Written to each volume, for whoever finds it without the product or its manual. */
export const VOLUME_GUIDE = `A HummingBird archive, format 1: NAT logs as Parquet files, which any Parquet reader opens.
Do not change or rename anything here while HummingBird uses it.

connections/<year>/<day>/      What ended on that UTC day.
  manifest.json                The files that count, with their rows, sizes and SHA-256. Ignore any others.
  SHA256SUMS                   Check with: sha256sum -c SHA256SUMS
  connections-<hhmm>.*.parquet Complete connections that ended from that time on: started, ended, public_ip,
                               public_port, private_ip, private_port, destination_ip, destination_port, protocol (IANA),
                               bytes, device_id, kind (c connection, t translation), flags, and the device's own id for
                               it in cid, or in cid_text if that is no plain number.
  holders.*.parquet            Who had each private address: network, realm, username, nas, session_id, details. Records
                               show it from "shown" to "confirmed"; it was possible from "possible_from" to
                               "possible_until". The last of each pair stops at the end of the day.
  halves.*.parquet             Connections of which only the start or the end was logged.
  port-blocks.*.parquet        Port ranges given out (open), confirmed (active) and taken back (close).
  devices.*.parquet            Each device's name and realm, and corrections to its clock. Stored times are uncorrected.
sessions/<year>/               Sessions that ended in that year, if the year was archived.

Times are UTC. flags: 1 and 4, the start or the end is a time of arrival; 2 and 8, it is doubtful; 16, paired by order.
A connection belongs to whoever held its private address, in its device's realm, when it started. If several holders
fit, the logs do not say which. A connection is filed under the day it ended, so search the later days too.

With DuckDB, in this directory:

  SELECT h.username, c.*
  FROM read_parquet('connections/*/*/connections-*.parquet', filename = true) c
  LEFT JOIN read_parquet('connections/*/*/holders.*.parquet', filename = true) h
    ON parse_dirpath(h.filename) = parse_dirpath(c.filename) AND h.network = c.private_ip
    AND c.started BETWEEN h.possible_from AND h.possible_until
  WHERE c.public_ip = '203.0.113.7' AND c.public_port = 40312
    AND TIMESTAMPTZ '2026-03-04 14:05:09Z' BETWEEN c.started AND c.ended;
`;
