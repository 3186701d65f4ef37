// Attributes as FreeRADIUS prints them, in detail files and by `%{pairs:…}`. Text holds one character per byte.
import type { NamedPair } from './named-record';

const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' };
const PAIR = /[ \t]*([\w.:-]{1,100}) ?= ?(?:"((?:[^"\\]|\\.)*)"[ \t]*|([^,"]*))(?:,|$)/sy;

const unescaped = (text: string): string =>
  text.replace(/\\([0-3][0-7]{2}|.)/gs, (_, escape: string) =>
    escape.length === 3 ? String.fromCharCode(parseInt(escape, 8)) : (ESCAPES[escape] ?? escape),
  );

/** `Name = value, Name = "value"`, or one such pair. Null unless all of the text reads so. */
export function parsePrintedPairs(text: string): NamedPair[] | null {
  const pairs: NamedPair[] = [];
  for (PAIR.lastIndex = 0; PAIR.lastIndex < text.length;) {
    const [, name, quoted, bare = ''] = PAIR.exec(text) ?? [];
    if (name === undefined) return null;
    pairs.push([name, Buffer.from(quoted === undefined ? bare.trim() : unescaped(quoted), 'latin1')]);
  }
  return pairs;
}
