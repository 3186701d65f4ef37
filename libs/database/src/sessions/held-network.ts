import { groupBy, spanning, type TimeRange } from '#libs/domain';
import type { Columns } from '../sql/parameters';

/** A network, and when a connection must have begun in it. */
export interface HeldNetwork extends TimeRange {
  network: string;
}

export const HELD_COLUMNS: Columns<HeldNetwork> = {
  network: ['inet', (held) => held.network],
  earliest: ['timestamptz', (held) => held.from],
  latest: ['timestamptz', (held) => held.to],
};

/** Each network once, with the shortest range that holds all of its own. */
export const spanOfEach = (held: readonly HeldNetwork[]): HeldNetwork[] =>
  [...groupBy(held, ({ network }) => network)].map(([network, each]) => ({ network, ...spanning(each) }));
