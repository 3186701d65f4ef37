import { InvalidInput } from '#libs/domain';
import type { Cell, Column } from '#libs/table-files';

type Heading = string | { time: string };

/** Takes every field of the item, so that one added to a search cannot be forgotten here. */
export const columnsOf = <Item>(headings: Record<keyof Item, Heading>): Column[] =>
  Object.entries<Heading>(headings).map(([name, heading]) =>
    typeof heading === 'string'
      ? { name, title: heading, isTime: false }
      : { name, title: heading.time, isTime: true },
  );

/** In the order of the names; all of them for no names. */
export function chosenColumns(all: Column[], names: string[]): Column[] {
  if (names.length === 0) return all;
  if (new Set(names).size < names.length) throw new InvalidInput('columns', 'must not name a column twice');
  return names.map((name) => {
    const column = all.find((each) => each.name === name);
    if (column) return column;
    throw new InvalidInput('columns', `must be among ${all.map((each) => each.name).join(', ')}`);
  });
}

export const cellsOf = (item: object, columns: Column[]): Cell[] =>
  columns.map(({ name, isTime }) => {
    const value = (item as Record<string, Cell | object | undefined>)[name] ?? null;
    if (value === null) return null;
    if (isTime) return new Date(value as string | number);
    return typeof value === 'object' ? JSON.stringify(value) : value;
  });
