import { addressBytes, type CompleteConnection, fingerprint, kindLetter } from '#libs/domain';
import { CONNECTION_COLUMNS } from './connection-table';

const HEADER = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1');
const COLUMN_COUNT = Object.keys(CONNECTION_COLUMNS).length;
const POSTGRES_EPOCH = Date.UTC(2000, 0, 1);
const WORD = 2 ** 32;
/** With IPv6 addresses throughout, before the id. */
const LONGEST_ROW = 180;
const DOT = 46;
const ZERO = 48;

/** A DataView would wrap it round, and store another number. */
function outOfRange(): never {
  throw new RangeError('a number is out of range for its column');
}

/** Writes values in PostgreSQL's binary COPY format, which spares the server parsing times and addresses. */
class CopyWriter {
  private readonly buffer: Buffer;
  private readonly view: DataView;
  private at: number;

  constructor(capacity: number) {
    this.buffer = Buffer.allocUnsafe(HEADER.length + capacity + 2);
    this.view = new DataView(this.buffer.buffer, this.buffer.byteOffset, this.buffer.length);
    this.at = HEADER.copy(this.buffer);
  }

  raw16(value: number): void {
    if (value !== (value << 16) >> 16) outOfRange();
    this.view.setInt16(this.at, value);
    this.at += 2;
  }

  smallint(value: number): void {
    this.raw32(2);
    this.raw16(value);
  }

  integer(value: number | null): void {
    if (value === null) return this.raw32(-1);
    this.raw32(4);
    this.raw32(value);
  }

  bigint(value: number | null): void {
    if (value === null) return this.raw32(-1);
    this.raw32(8);
    const high = Math.floor(value / WORD);
    this.raw32(high);
    this.raw32((value - high * WORD) | 0);
  }

  /** Microseconds since 2000, which a double holds exactly until the year 2285. */
  time(at: number): void {
    this.bigint((at - POSTGRES_EPOCH) * 1000);
  }

  text(value: string | null): void {
    if (value === null) return this.raw32(-1);
    // Ids are nearly always a few ASCII characters, for which the call into UTF-8 would be most of the cost.
    let written = 0;
    for (; written < value.length && value.charCodeAt(written) < 128; written++)
      this.buffer[this.at + 4 + written] = value.charCodeAt(written);
    if (written < value.length) written = this.buffer.write(value, this.at + 4);
    this.raw32(written);
    this.at += written;
  }

  inet(address: string | null): void {
    if (address === null) return this.raw32(-1);
    if (address.includes(':')) {
      this.raw32(20);
      this.buffer.set([3, 128, 0, 16, ...addressBytes(address)], this.at);
      this.at += 20;
      return;
    }
    let packed = 0;
    let octet = 0;
    for (let index = 0; index < address.length; index++) {
      const code = address.charCodeAt(index);
      if (code === DOT) {
        packed = packed * 256 + octet;
        octet = 0;
      } else octet = octet * 10 + code - ZERO;
    }
    this.raw32(8);
    packed = packed * 256 + octet;
    if (packed !== packed >>> 0) outOfRange();
    this.raw32(0x02200004);
    this.raw32(packed | 0);
  }

  finish(): Buffer {
    this.raw16(-1);
    return this.buffer.subarray(0, this.at);
  }

  private raw32(value: number): void {
    if (value !== (value | 0)) outOfRange();
    this.view.setInt32(this.at, value);
    this.at += 4;
  }
}

export function binaryCopy(rows: readonly CompleteConnection[]): Buffer {
  const out = new CopyWriter(rows.reduce((bytes, row) => bytes + LONGEST_ROW + 3 * (row.id?.length ?? 0), 0));
  for (const row of rows) {
    out.raw16(COLUMN_COUNT);
    out.time(row.started);
    out.time(row.ended);
    out.bigint(row.bytes);
    out.integer(fingerprint(row));
    out.integer(row.deviceId);
    out.integer(row.privatePort);
    out.integer(row.publicPort);
    out.integer(row.destinationPort);
    out.smallint(row.protocol);
    out.smallint(row.flags);
    out.text(kindLetter(row));
    out.inet(row.privateIp);
    out.inet(row.publicIp);
    out.inet(row.destinationIp);
    out.text(row.id);
  }
  return out.finish();
}
