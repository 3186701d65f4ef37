import type { Answer, Timeline } from '#libs/answers';
import { SECOND } from '#libs/domain';

/** Beyond the tolerance. A freed port should rest for two minutes, and not every NAT lets it. */
export const NEAR_SECONDS = 300;

/** Others who held the port near the time. It says nothing that could tell who they are. */
export interface Neighbours {
  /** Searched on either side of the answer's time. */
  withinSeconds: number;
  others: number;
  /** From the time asked about to the nearest of their records. */
  nearestSeconds: number | null;
}

export function neighboursIn(timeline: Timeline, { candidates: [own], understood }: Answer): Neighbours {
  const ownPlace = timeline.holders.findIndex(
    ({ username, stretches }) =>
      username === own?.username &&
      (username !== null || stretches.some(({ privateIp }) => privateIp === own.privateIp)),
  );
  const others = timeline.holders.filter((_, place) => place !== ownPlace);
  const distances = others
    .flatMap(({ stretches }) => stretches)
    .map(({ from, to }) =>
      Math.max(Date.parse(from) - Date.parse(understood.to), Date.parse(understood.from) - Date.parse(to), 0),
    );
  return {
    withinSeconds: (Date.parse(timeline.to) - Date.parse(timeline.from)) / 2 / SECOND,
    others: others.length,
    nearestSeconds: distances.length > 0 ? Math.floor(Math.min(...distances) / SECOND) : null,
  };
}
