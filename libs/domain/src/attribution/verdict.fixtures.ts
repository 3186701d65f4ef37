import { reconcileConnections } from '../connections/connection';
import { hasPublicSide } from '../connections/connection-record';
import { PUBLIC } from '../connections/connection.fixtures';
import { holdingsFrom } from '../sessions/session.fixtures';
import { t } from '../time/time.fixtures';
import { Holders } from './holders';
import { blockMappings, connectionMapping } from './mapping';
import { judge } from './verdict';

export function surroundingsOf(
  records,
  { sharesPorts = false, lifetime = Infinity, goesByArrival = false } = {},
) {
  const holders = new Holders(holdingsFrom(records));
  return {
    sharesPorts: () => sharesPorts,
    goesByArrival: () => goesByArrival,
    assumedLifetime: () => lifetime * 1000,
    holdersBehind: () => holders,
  };
}

/** A look-up over raw records. Times and the tolerance are in seconds. */
export function ask(
  { radius = [], nat = [], blocks = [], device = {} },
  at,
  { tolerance = 0, ...more } = {},
) {
  const question = {
    ip: PUBLIC,
    port: 2000,
    protocol: null,
    destinationIp: null,
    destinationPort: null,
    at: t(at),
    tolerance: tolerance * 1000,
    ...more,
  };
  const mappings = [
    ...reconcileConnections(nat).filter(hasPublicSide).map(connectionMapping),
    ...blockMappings(blocks),
  ];
  const surroundings = surroundingsOf(radius, device);
  const { verdict, candidates } = judge(question, mappings, surroundings, surroundings.holdersBehind());
  return {
    verdict,
    names: candidates.map(({ chains }) => chains[0].holding?.username ?? null).sort(),
    certain: candidates.some(({ certain }) => certain),
    doubts: candidates[0]?.chains[0].doubts,
  };
}
