/*
 * A pattern is a line as the device writes it, with `{names}` where the values are.
 *
 * It is cut at its wildcards into steps. A step is literal text and fields of bounded width, so matching one at
 * a given place takes bounded time; and the steps are taken once each, left to right, never going back. So the time
 * is linear in the line whatever an operator writes.
 */
import { InvalidInput } from '#libs/domain';

const GROUP = '[\\da-fA-F]{0,4}(?![\\da-fA-F])';
const IPV4 = '\\d{1,3}\\.\\d{1,3}\\.\\d{1,3}\\.\\d{1,3}(?!\\d)';
const ADDRESS = `${IPV4}|(?=[\\da-fA-F]|::)${GROUP}(?::${GROUP}){2,8}`;
const number = (digits: number): string => `\\d{1,${digits}}(?!\\d)`;
const CLOCK = '\\d\\d:\\d\\d:\\d\\d(?:\\.\\d{1,9})?(?!\\d)';
const TIME = [
  `\\d{4}[-/]\\d\\d[-/]\\d\\d[T ]${CLOCK}(?:Z|[+-]\\d\\d:?\\d\\d)?`,
  `[A-Z][a-z]{2} {1,2}\\d\\d? (?:\\d{4} )?${CLOCK}`,
  `\\d{10}(?:\\d{3}|\\d{6}|\\d{9}|\\.\\d{1,9})?(?!\\d)`,
].join('|');

export const FIELDS = {
  privateIp: { shape: ADDRESS, meaning: "The subscriber's address, IPv4 or IPv6" },
  privatePort: { shape: number(9), meaning: "The subscriber's port" },
  publicIp: { shape: ADDRESS, meaning: 'The translated address' },
  publicPort: { shape: number(9), meaning: 'The translated port, or the first of a block' },
  lastPort: { shape: number(9), meaning: 'The last port of a block' },
  portCount: { shape: number(9), meaning: 'The size of a block, in place of its last port' },
  destinationIp: { shape: ADDRESS, meaning: 'The remote host' },
  destinationPort: { shape: number(9), meaning: "The remote host's port" },
  protocol: { shape: '[a-zA-Z\\d]{1,10}(?![a-zA-Z\\d])', meaning: 'A name such as tcp, or a number' },
  id: { shape: '[a-zA-Z\\d]{1,40}(?![a-zA-Z\\d])', meaning: "The device's number for the connection" },
  duration: { shape: `${number(10)}(?::\\d\\d:\\d\\d)?`, meaning: 'Seconds so far, or H:MM:SS' },
  bytes: { shape: number(20), meaning: 'Bytes, or bytes in one direction' },
  bytesBack: { shape: number(20), meaning: 'Bytes in the other direction' },
  time: { shape: TIME, meaning: "ISO 8601, syslog or Unix time. Without it, the header's time counts" },
} as const;

export type FieldName = keyof typeof FIELDS;
export type Values = Partial<Record<FieldName, string>>;

export const WILDCARDS = {
  _: 'One value that does not matter: up to the next space, or the character that follows in the pattern',
  '*': 'Any text, up to the first place where what follows fits',
} as const;

export const LONGEST_PATTERN = 500;

interface Step {
  /** Global if it may skip text first, and sticky if not. */
  expression: RegExp;
  fields: FieldName[];
}

type Token = { text: string } | { name: string };

/** Lines hold one character per byte. */
const escaped = (text: string): string =>
  Buffer.from(text)
    .toString('latin1')
    .replace(/\W/g, (each) => `\\x${each.charCodeAt(0).toString(16).padStart(2, '0')}`);

const literal = (text: string): string => text.split(/\s+/).map(escaped).join('[ \\t]{1,64}(?![ \\t])');

function tokensOf(pattern: string, refuse: (problem: string) => never): Token[] {
  const tokens: Token[] = [];
  for (const [piece, name] of pattern.trim().matchAll(/\{\{|\}\}|\{([^{}]*)\}|[^{}]+|[{}]/g)) {
    if (piece === '{' || piece === '}')
      refuse(`has a lone ${piece}: write ${piece}${piece} for the character itself`);
    const last = tokens.at(-1);
    const text = piece === '{{' || piece === '}}' ? piece.charAt(0) : piece;
    if (name !== undefined) tokens.push({ name });
    else if (last && 'text' in last) last.text += text;
    else tokens.push({ text });
  }
  return tokens;
}

export class Pattern {
  readonly fields = new Set<FieldName>();
  private readonly steps: Step[] = [];

  /** `field` names the pattern in an error. */
  constructor(field: string, pattern: string) {
    const refuse = (problem: string): never => {
      throw new InvalidInput(field, problem);
    };
    if (pattern.length > LONGEST_PATTERN) refuse(`must have at most ${LONGEST_PATTERN} characters`);
    const tokens = tokensOf(pattern, refuse);
    let [source, flag, fields] = ['', 'g', [] as FieldName[]];
    const endStep = (nextFlag: string): void => {
      if (source !== '') this.steps.push({ expression: new RegExp(source, flag), fields });
      [source, flag, fields] = ['', nextFlag, []];
    };
    for (const [index, token] of tokens.entries()) {
      const next = tokens[index + 1];
      if ('text' in token) {
        // A search must not begin in the middle of a word: `A` is not the end of `NA`.
        if (source === '' && flag === 'g' && /^\w/.test(token.text)) source = '(?<![a-zA-Z\\d])';
        // The space before a skip may be the one that follows it.
        source += literal(
          next && 'name' in next && next.name === '*' ? token.text.trimEnd() || ' ' : token.text,
        );
        continue;
      }
      const { name } = token;
      if (next && 'name' in next && name !== '*' && next.name !== '*')
        refuse(`needs some text between {${name}} and {${next.name}}, to tell where one ends`);
      if (name === '*') endStep('g');
      else if (name === '_') {
        if (source === '' && flag === 'g')
          refuse('must not have {_} at its start or after {*}: leave it out');
        endStep('y');
        const stop = next && 'text' in next ? escaped(next.text).replace(/(?<=^(?:\\x..|\w)).*/, '') : '';
        source = `[^ \\t${stop}]*(?![^ \\t${stop}])`;
      } else if (isField(name)) {
        if (this.fields.has(name)) refuse(`has {${name}} twice: write {_} for one of them`);
        source += `${source === '' && flag === 'g' ? '(?<![\\w.])' : ''}(${FIELDS[name].shape})`;
        fields.push(name);
        this.fields.add(name);
      } else refuse(`has the unknown field {${name}}. The fields are ${Object.keys(FIELDS).join(', ')}`);
    }
    endStep('g');
    if (this.steps.length === 0) refuse('must have some text or a field');
  }

  /** The values, and where in the line the pattern begins. */
  match(line: string): { start: number; values: Values } | undefined {
    const values: Values = {};
    let [start, at] = [-1, 0];
    for (const { expression, fields } of this.steps) {
      expression.lastIndex = at;
      const found = expression.exec(line);
      if (!found) return undefined;
      if (start < 0) start = found.index;
      at = expression.lastIndex;
      let group = 1;
      for (const name of fields) values[name] = found[group++];
    }
    return { start, values };
  }
}

const isField = (name: string): name is FieldName => Object.hasOwn(FIELDS, name);
