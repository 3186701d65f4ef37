import { addressBytes, SECOND } from '#libs/domain';

/** A width of 65535 is IPFIX's variable length. */
export type FlowField = readonly [id: number, width: number, enterprise?: number];
/** By field id. A string is an address; a field that is left out is zero. */
export type FlowValues = Record<number, number | bigint | string | Buffer | undefined>;

const VARIABLE = 0xffff;

const unsigned = (value: number | bigint, width: number): Buffer =>
  Buffer.from(value.toString(16).padStart(2 * width, '0'), 'hex');

function encode([id, width, enterprise]: FlowField, values: FlowValues): Buffer {
  const value = values[enterprise === undefined ? id : -id] ?? (width === VARIABLE ? Buffer.of() : 0);
  if (typeof value === 'string') return Buffer.from(addressBytes(value));
  if (typeof value !== 'object') return unsigned(value, width);
  if (width !== VARIABLE) return value;
  const length =
    value.length < 255 ? [unsigned(value.length, 1)] : [Buffer.of(255), unsigned(value.length, 2)];
  return Buffer.concat([...length, value]);
}

export interface FlowSetBytes {
  bytes: Buffer;
  records: number;
}

function set(id: number, parts: Buffer[], records: number): FlowSetBytes {
  const body = Buffer.concat(parts);
  const padding = Buffer.alloc(-body.length & 3);
  const length = 4 + body.length + padding.length;
  return { bytes: Buffer.concat([unsigned(id, 2), unsigned(length, 2), body, padding]), records };
}

/** Writes packets as a NetFlow v9 (9) or IPFIX (10) exporter does. An enterprise's field has its value under -id. */
export class FlowExporter {
  sequence = 0;
  uptime = 0;

  constructor(
    readonly version: 9 | 10,
    private readonly domain = 0,
  ) {}

  template(id: number, fields: readonly FlowField[]): FlowSetBytes {
    const specifiers = fields.flatMap(([field, width, enterprise]) =>
      enterprise === undefined
        ? [unsigned(field, 2), unsigned(width, 2)]
        : [unsigned(field | 0x8000, 2), unsigned(width, 2), unsigned(enterprise, 4)],
    );
    return set(this.version === 9 ? 0 : 2, [unsigned(id, 2), unsigned(fields.length, 2), ...specifiers], 0);
  }

  data(id: number, fields: readonly FlowField[], records: readonly FlowValues[]): FlowSetBytes {
    const parts = records.flatMap((values) => fields.map((field) => encode(field, values)));
    return set(id, parts, records.length);
  }

  packet(sentAt: number, ...sets: FlowSetBytes[]): Buffer {
    const body = Buffer.concat(sets.map(({ bytes }) => bytes));
    const records = sets.reduce((sum, each) => sum + each.records, 0);
    const count = sets.reduce((sum, each) => sum + Math.max(each.records, 1), 0);
    const header = [
      unsigned(this.version, 2),
      ...(this.version === 9
        ? [unsigned(count, 2), unsigned(this.uptime, 4)]
        : [unsigned(16 + body.length, 2)]),
      ...[Math.floor(sentAt / SECOND), this.sequence, this.domain].map((value) => unsigned(value, 4)),
    ];
    this.sequence = (this.sequence + (this.version === 9 ? 1 : records)) >>> 0;
    return Buffer.concat([...header, body]);
  }
}

const fieldsOf = (text: string): FlowField[] =>
  text.split(' ').map((field) => field.split(':').map(Number) as [number, number]);

/** As id:width. The first three follow RFC 8158, and the last is an ASA's. */
export const FLOW_TEMPLATES = {
  nat44: fieldsOf('323:8 230:1 8:4 225:4 4:1 7:2 227:2 12:4 226:4 11:2 228:2 234:4'),
  nat64: fieldsOf('323:8 230:1 27:16 225:4 4:1 7:2 227:2 28:16 226:4 11:2 228:2 234:4'),
  block: fieldsOf('323:8 230:1 8:4 225:4 361:2 362:2'),
  nsel: fieldsOf(
    '148:4 8:4 7:2 10:2 12:4 11:2 14:2 4:1 176:1 177:1 225:4 226:4 227:2 228:2 233:1 323:8 231:4 232:4 152:8',
  ),
};
