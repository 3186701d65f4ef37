// What the rule on watched destinations reads. Their roll-ups will not do: those merge small flows away.
import type { EntityManager } from 'typeorm';
import { groupBy, MINUTE, prefixLength } from '#libs/domain';
import { endedIn, PRIVATE_SLICE } from '../../connections/connection-table';
import { type Parameters, run } from '../../sql/parameters';
import { millis } from '../alert-table';

/** How many connections are stored for each minute, by their end. Latest first. */
export function storedByMinute(
  manager: EntityManager,
  from: number,
  to: number,
): Promise<{ minute: number; stored: number }[]> {
  return run(
    manager,
    (p) => `SELECT ${millis('at')} AS minute, sum(connections)::float8 AS stored FROM rollup_traffic
      WHERE span = 1 AND kind = 'c' AND at >= ${p.time(from)} AND at < ${p.time(to)} GROUP BY at ORDER BY at DESC`,
  );
}

/** One hashed test for each prefix length, so that a list of thousands costs a row no more than a list of ten. */
function amongNetworks(p: Parameters, networks: readonly string[]): string {
  const alike = groupBy(networks, (network) => `${network.includes(':') ? 6 : 4} ${prefixLength(network)}`);
  const tests = [...alike].map(([shape, own]) => {
    const [family, length] = shape.split(' ');
    return `CASE WHEN family(destination_ip) = ${family}
      THEN network(set_masklen(destination_ip, ${length}))::inet = ANY(${p.add(own, 'inet[]')}) END`;
  });
  return `(${tests.join(' OR ')})`;
}

/** It reads every row of one minute: connections that ended in it, and purged halves that were seen in it. */
export function connectionsTo(
  manager: EntityManager,
  networks: readonly string[],
  minute: number,
): Promise<{ ip: string; port: number | null; connections: number }[]> {
  return run(manager, (p) => {
    const [from, to] = [p.time(minute), p.time(minute + MINUTE)];
    const halves = `SELECT destination_ip, destination_port FROM connection_halves WHERE seen >= ${from} AND seen < ${to}`;
    return `SELECT destination_ip AS ip, destination_port AS port, count(*)::integer AS connections FROM (
        SELECT destination_ip, destination_port FROM connections c WHERE ${endedIn(PRIVATE_SLICE, from)}
        UNION ALL ${halves} AND ended IS NULL
        UNION ALL ${halves} AND ended IS NOT NULL
      ) seen WHERE ${amongNetworks(p, networks)} GROUP BY 1, 2`;
  });
}
