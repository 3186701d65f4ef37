/*
 * Accounting that comes as dictionary names and values is turned back into the packet it stands for.
 * From there on every road is the same, so a record that comes by two of them is stored once.
 */
import { EARLIEST_BELIEVABLE, InvalidInput, parseAddress, SECOND } from '#libs/domain';
import { Attributes } from './attributes';
import { Attr, type AttributeId, type Definition, definitionOf } from './dictionary';
import { claimedNas } from './identity';
import {
  hexBytes,
  integerBytes,
  LARGEST_INTEGER,
  type NamedValue,
  readDate,
  valueBytes,
} from './named-values';
import {
  type Attribute,
  Code,
  EXTENDED,
  HEADER_BYTES,
  MAX_PACKET_BYTES,
  PORT_RANGE,
  splitAttributes,
  VENDOR_SPECIFIC,
} from './packet';

export type NamedPair = readonly [name: string, value: NamedValue];

export interface NamedRecord {
  /** An unsigned Accounting-Request, for `framePacket` or a batch of the radius channel. */
  packet: Buffer;
  /** From `Timestamp`: when the RADIUS server that passed it on received it. */
  receivedAt: number | null;
  /** Names that are not in the dictionary. Their values are not kept. */
  unknown: string[];
  /** Values that could not be read, and were left out. */
  problems: InvalidInput[];
}

const LONGEST_VALUE = 253;
const GIGAWORDS = new Map<AttributeId, number>([
  [Attr.AcctInputOctets, Attr.AcctInputGigawords],
  [Attr.AcctOutputOctets, Attr.AcctOutputGigawords],
]);
/** How FreeRADIUS prints what its dictionaries lack. */
const NUMBERED = /^attr-(?:26\.(\d{1,8})\.)?(\d{1,3})$/i;
const SOURCE = /^(?:packet-src-ip(?:v6)?|client-ip)-address$/i;

const framed = (type: number, ...parts: Buffer[]): Buffer =>
  Buffer.concat([Buffer.from([type, parts.reduce((sum, { length }) => sum + length, 2)]), ...parts]);

class PacketBuilder {
  readonly attributes: Attribute[] = [];
  private bytes = HEADER_BYTES;

  add(name: string, id: AttributeId, value: Buffer): void {
    const [first = 0, second, third] = String(id).split('.').map(Number);
    const longest = LONGEST_VALUE - (second === undefined ? 0 : 6);
    if (value.length > longest) throw new InvalidInput(name, `must have at most ${longest} bytes`);
    const needed = value.length + (second === undefined ? 2 : 8);
    if (this.bytes + needed > MAX_PACKET_BYTES)
      throw new InvalidInput(name, `does not fit: a record has at most ${MAX_PACKET_BYTES} bytes`);
    this.bytes += needed;
    if (third !== undefined) this.addToPortRange(third, value);
    else if (second === undefined) this.attributes.push({ type: first, value });
    else {
      const inner = Buffer.concat([integerBytes(first), framed(second, value)]);
      this.attributes.push({ type: VENDOR_SPECIFIC, value: inner });
    }
  }

  has(type: number): boolean {
    return this.attributes.some((attribute) => attribute.type === type);
  }

  packet(): Buffer {
    const header = Buffer.alloc(HEADER_BYTES);
    const packet = Buffer.concat([header, ...this.attributes.map(({ type, value }) => framed(type, value))]);
    packet.writeUInt8(Code.AccountingRequest);
    packet.writeUInt16BE(packet.length, 2);
    return packet;
  }

  /** The parts of a range are listed flat. One that comes again begins the next range. */
  private addToPortRange(part: number, value: Buffer): void {
    const last = this.attributes.findLast(({ type, value }) => type === EXTENDED && value[0] === PORT_RANGE);
    const parts = last && splitAttributes(last.value.subarray(1));
    if (
      last &&
      parts?.every(({ type }) => type !== part) &&
      last.value.length + value.length < LONGEST_VALUE - 1
    )
      last.value = Buffer.concat([last.value, framed(part, value)]);
    else this.attributes.push({ type: EXTENDED, value: Buffer.from([PORT_RANGE, ...framed(part, value)]) });
  }
}

/** A database holds a counter whole, where the wire has two words. */
function wideCounter([, id]: Definition, value: NamedValue): [high: number, bytes: Buffer] | undefined {
  const high = GIGAWORDS.get(id);
  if (high === undefined || !/^\d{10,19}$/.test(String(value))) return undefined;
  const total = BigInt(String(value));
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64BE(total);
  return total > LARGEST_INTEGER ? [high, bytes] : undefined;
}

/**
 * It never throws. An empty value counts as absent, and of several Event-Timestamps the first counts.
 * `utcOffset`, in milliseconds east, is for dates that end in an abbreviation such as CST.
 */
export function readNamedRecord(pairs: Iterable<NamedPair>, utcOffset?: number): NamedRecord {
  const builder = new PacketBuilder();
  const record: Omit<NamedRecord, 'packet'> = { receivedAt: null, unknown: [], problems: [] };
  const attempt = (step: () => void): void => {
    try {
      step();
    } catch (error) {
      if (!(error instanceof InvalidInput)) throw error;
      record.problems.push(error);
    }
  };
  const sources: string[] = [];

  const addDefined = (definition: Definition, value: NamedValue): void => {
    const [name, id] = definition;
    if (id === Attr.EventTimestamp && builder.has(id)) return;
    const [high, wide] = wideCounter(definition, value) ?? [];
    if (high === undefined || !wide) return builder.add(name, id, valueBytes(definition, value, utcOffset));
    builder.add(name, id, wide.subarray(4));
    builder.add(name, high, wide.subarray(0, 4));
    // The first of a kind is the one that is read, and this outranks any Gigawords given beside it.
    builder.attributes.unshift(...builder.attributes.splice(-1));
  };
  const addOther = (name: string, text: string): void => {
    const [, vendor, number] = NUMBERED.exec(name) ?? [];
    const bytes = Number(number) < 256 ? hexBytes(text) : undefined;
    if (bytes) builder.add(name, vendor ? `${Number(vendor)}.${Number(number)}` : Number(number), bytes);
    else if (SOURCE.test(name)) sources.push(parseAddress(text) ?? '');
    else if (name.toLowerCase() !== 'timestamp') record.unknown.push(name);
    else {
      const at = readDate(name, text, utcOffset) * SECOND;
      if (at < EARLIEST_BELIEVABLE) throw new InvalidInput(name, 'is too early to be a time of receipt');
      record.receivedAt ??= at;
    }
  };
  for (const [name, value] of pairs) {
    if (typeof value !== 'number' && value.length === 0) continue;
    const definition = definitionOf(name);
    attempt(() => (definition ? addDefined(definition, value) : addOther(name, String(value).trim())));
  }
  // Session ids of NASes that do not name themselves must not run together.
  const source = sources.find(Boolean);
  if (source !== undefined && claimedNas(new Attributes(builder.attributes)) === undefined)
    attempt(() => builder.add('NAS-Identifier', Attr.NasIdentifier, Buffer.from(source)));
  return { ...record, packet: builder.packet() };
}

/** The pairs of a JSON object. A list repeats an attribute, and the lists' n-th values go together. */
export function pairsOfObject(object: object): NamedPair[] {
  const pairs = Object.entries(object).flatMap(([name, given]: [string, unknown]) =>
    (Array.isArray(given) ? (given as unknown[]) : [given]).flatMap((value, turn) => {
      if (value === null) return [];
      if (typeof value === 'string' || typeof value === 'number')
        return [{ turn, pair: [name, value] as const }];
      if (definitionOf(name)) throw new InvalidInput(name, 'must be a string, a number or a list of them');
      return [{ turn, pair: [name, '?'] as const }];
    }),
  );
  return pairs.sort((a, b) => a.turn - b.turn).map(({ pair }) => pair);
}
