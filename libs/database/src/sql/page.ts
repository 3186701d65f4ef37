/** Where a page ended, in a listing ordered by time and then by a tie-breaker, both descending. */
export interface Position {
  at: number;
  tie: string;
}

export interface Page<Item> {
  items: Item[];
  /** Null on the last page. */
  next: Position | null;
}

/** `found` was read with room for one more than `limit`, which tells whether another page follows. */
export function pageOf<Item>(found: Item[], limit: number, positionOf: (item: Item) => Position): Page<Item> {
  const last = found.length > limit ? found[limit - 1] : undefined;
  return { items: found.slice(0, limit), next: last === undefined ? null : positionOf(last) };
}
