const QUOTE = 34;
const BACKSLASH = 92;
const SEPARATORS = new Uint8Array(256);
for (const code of Buffer.from(' \t\0,;[]')) SEPARATORS[code] = 1;

const separates = (code: number): boolean => SEPARATORS[code] === 1;

/** -1 if the line ends first. */
function closingQuote(line: string, from: number): number {
  for (let at = line.indexOf('"', from); at >= 0; at = line.indexOf('"', at + 1)) {
    let before = at - 1;
    while (line.charCodeAt(before) === BACKSLASH) before--;
    if ((at - before) % 2 === 1) return at;
  }
  return -1;
}

export type Pairs<Key extends string> = Record<Key, string | undefined>;

/**
 * Reads the wanted keys from `key=value` pairs in any order, parted by spaces or commas. Keys match whole,
 * the first of a name counts, and nothing inside quotes is a key, so no free text can pose as a field.
 * A wanted key has at least two characters.
 */
export function pairReader<Key extends string>(...keys: Key[]): (line: string, from: number) => Pairs<Key> {
  const blank = Object.fromEntries(keys.map((key) => [key, undefined])) as Pairs<Key>;
  // Most keys of a line are unwanted, and their last two letters say so without reading the rest.
  const slotOf = (text: string, end: number): number =>
    (text.charCodeAt(end - 2) & 31) * 32 + (text.charCodeAt(end - 1) & 31);
  const slots = Array.from({ length: 32 * 32 }, (): Key[] => []);
  for (const key of keys) slots[slotOf(key, key.length)]?.push(key);

  return (line, from) => {
    const found = { ...blank };
    for (let at = from, equals; (equals = line.indexOf('=', at)) >= 0;) {
      const quoted = line.charCodeAt(equals + 1) === QUOTE;
      let end = equals + 1;
      if (quoted) end = closingQuote(line, equals + 2);
      else while (end < line.length && !separates(line.charCodeAt(end))) end++;
      if (end < 0) break;
      for (const key of slots[slotOf(line, equals)] ?? []) {
        const start = equals - key.length;
        const isWhole = start === at || (start > at && separates(line.charCodeAt(start - 1)));
        if (isWhole && line.slice(start, equals) === key)
          found[key] ??= line.slice(equals + (quoted ? 2 : 1), end);
      }
      at = end + 1;
    }
    return found;
  };
}
