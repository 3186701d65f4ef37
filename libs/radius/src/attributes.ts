import radius from 'radius';
import { addressFromBytes, groupBy, parseNetwork, safeText } from '#libs/domain';
import type { AttributeId } from './dictionary';
import {
  type Attribute,
  Code,
  EXTENDED,
  HEADER_BYTES,
  PORT_RANGE,
  splitAttributes,
  VENDOR_SPECIFIC,
} from './packet';

/**
 * Typed access to a packet's attributes. One of the wrong size is noted in `skipped` and read as absent,
 * where the `radius` package would garble it or throw the whole record away.
 */
export class Attributes {
  readonly skipped = new Set<AttributeId>();
  private readonly values: Map<AttributeId, { value: Buffer }[]>;

  /** `parent` is given for the parts of an IP-Port-Range. */
  constructor(attributes: readonly Attribute[], parent?: '241.6') {
    const named = attributes.flatMap(({ type, value }): { id: AttributeId; value: Buffer }[] => {
      if (parent) return [{ id: `${parent}.${type}`, value }];
      if (type !== VENDOR_SPECIFIC || value.length < 4) return [{ id: type, value }];
      // Some vendors frame theirs differently; those stay in the stored bytes alone.
      const inner = splitAttributes(value.subarray(4)) ?? [];
      return inner.map((each) => ({ id: `${value.readUInt32BE(0)}.${each.type}`, value: each.value }));
    });
    this.values = groupBy(named, ({ id }) => id);
  }

  has(id: AttributeId): boolean {
    return this.values.has(id);
  }

  texts(id: AttributeId): string[] {
    return this.read(id, (value) => safeText(value)).filter((text) => text !== '');
  }

  text(id: AttributeId): string | undefined {
    return this.texts(id)[0];
  }

  /** For text that is parsed rather than kept: without the NULs that some NASes end it with. */
  unpaddedTexts(id: AttributeId): string[] {
    return this.read(id, (value) =>
      safeText(value.subarray(0, value.findLastIndex((byte) => byte !== 0) + 1)),
    );
  }

  integers(id: AttributeId): number[] {
    return this.read(id, (value) => (value.length === 4 ? value.readUInt32BE() : null));
  }

  integer(id: AttributeId): number | undefined {
    return this.integers(id)[0];
  }

  addresses(id: AttributeId, family: 4 | 6): string[] {
    return this.read(id, (value) =>
      value.length === (family === 4 ? 4 : 16) ? addressFromBytes(value) : null,
    );
  }

  /** A reserved byte, the length in bits, then as many bytes as that needs or more. */
  prefixes(id: AttributeId): string[] {
    return this.read(id, (value) => {
      const bits = value[1] ?? Infinity;
      if (value.length > 18 || value.length < 2 + Math.ceil(bits / 8)) return null;
      return parseNetwork(`${addressFromBytes(Buffer.concat([value.subarray(2)], 16))}/${bits}`);
    });
  }

  /** The parts of each IP-Port-Range; null for one that is badly framed. */
  portRanges(): (Attributes | null)[] {
    return (this.values.get(EXTENDED) ?? [])
      .filter(({ value }) => value[0] === PORT_RANGE)
      .map(({ value }) => splitAttributes(value.subarray(1)))
      .map((parts) => parts && new Attributes(parts, '241.6'));
  }

  /** The dictionary's word for an enumerated value, or the number where it has none. */
  enumerated(type: number): string | undefined {
    const number = this.integer(type);
    if (number === undefined) return undefined;
    const packet = Buffer.alloc(HEADER_BYTES + 6);
    packet.set([Code.AccountingRequest, 0, 0, packet.length]);
    packet.set([type, 6], HEADER_BYTES);
    packet.writeUInt32BE(number, HEADER_BYTES + 2);
    const [word] = Object.values(
      radius.decode_without_secret({ packet }).attributes as Record<string, string | number>,
    );
    return String(word ?? number);
  }

  private read<Value>(id: AttributeId, decode: (value: Buffer) => Value | null): Value[] {
    const decoded: Value[] = [];
    for (const { value } of this.values.get(id) ?? []) {
      const result = decode(value);
      if (result === null) this.skipped.add(id);
      else decoded.push(result);
    }
    return decoded;
  }
}
