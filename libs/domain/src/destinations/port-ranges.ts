import { InvalidInput } from '../values/invalid-input';

/** Both ends included. */
export interface PortRange {
  first: number;
  last: number;
}

/** Sorted, with those that overlap or touch made one. */
export function mergedPorts(ranges: readonly PortRange[]): PortRange[] {
  const merged: PortRange[] = [];
  for (const { first, last } of ranges.toSorted((a, b) => a.first - b.first)) {
    const before = merged.at(-1);
    if (before && first <= before.last + 1) before.last = Math.max(before.last, last);
    else merged.push({ first, last });
  }
  return merged;
}

export const portsText = ({ first, last }: PortRange): string =>
  first === last ? String(first) : `${first}-${last}`;

/** Ports and ranges such as `80, 443, 8000-8100`. None, `any` or `*` is every port, and gives an empty list. */
export function readPortRanges(field: string, text: string): PortRange[] {
  if (/^(?:any|all|\*|-)?$/i.test(text.trim())) return [];
  const parts = text
    .replace(/\s+/g, ' ')
    .replace(/ ?[-–] ?/g, '-')
    .split(/[ ,;|]+/);
  return mergedPorts(
    parts.filter(Boolean).map((part) => {
      // Spreadsheets write a whole number as 443.0. A leading zero is what is left of 8,080.
      const [, first, last = first] = /^(0|[1-9]\d{0,4})(?:-(\d{1,5})|\.00?)?$/.exec(part) ?? [];
      if (Number(first) <= Number(last) && Number(last) <= 65535)
        return { first: Number(first), last: Number(last) };
      throw new InvalidInput(
        field,
        `must be ports from 0 to 65535 or ranges such as 8000-8100, and "${part.slice(0, 50)}" is neither`,
      );
    }),
  );
}
