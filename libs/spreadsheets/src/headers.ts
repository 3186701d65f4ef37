import { badFile, type SheetRow } from './sheet';

/** The headers that each column may have, best first. Case, accents, spaces and punctuation do not count. */
export type ColumnNames<Key extends string> = Readonly<Record<Key, readonly string[]>>;

/** Where each column is, from 0. */
export type Places<Key extends string> = Partial<Record<Key, number>>;

const LONGEST_HEADER = 200;

const plain = (header: string): string =>
  header
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');

/** For each column, the cells that fit it best. A remark in brackets, as in `Time (UTC)`, fits less well. */
export function candidatesIn<Key extends string>(
  { cells }: SheetRow,
  columns: ColumnNames<Key>,
): Map<Key, number[]> {
  const headers = cells.map((cell) => cell.slice(0, LONGEST_HEADER));
  const spellings = [headers, headers.map((header) => header.replace(/\([^)]*\)|\[[^\]]*\]/g, ''))];
  const found = new Map<Key, number[]>();
  const taken = new Set<number>();
  for (const spelt of spellings.map((each) => each.map(plain))) {
    for (const key of Object.keys(columns) as Key[]) {
      if (found.has(key)) continue;
      const places = columns[key]
        .map(plain)
        .map((name) => [...spelt.keys()].filter((at) => spelt[at] === name && !taken.has(at)))
        .find(({ length }) => length > 0);
      if (places) found.set(key, places);
      for (const at of places ?? []) taken.add(at);
    }
  }
  return found;
}

/** Two cells that fit equally well are refused: either choice could be the wrong one. */
export function placesOf<Key extends string>(header: SheetRow, candidates: Map<Key, number[]>): Places<Key> {
  const places: Places<Key> = {};
  for (const [key, [first = 0, second]] of candidates) {
    if (second !== undefined) {
      throw badFile(
        `has two columns for ${key} in row ${header.number}, numbers ${first + 1} and ${second + 1}: rename or remove one`,
      );
    }
    places[key] = first;
  }
  return places;
}
