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

/** Writes values in PostgreSQL's binary COPY format, which spares the server parsing times and addresses. */
class CopyWriter {
  private readonly buffer: Buffer;
  private at: number;

  constructor(capacity: number) {
    this.buffer = Buffer.allocUnsafe(HEADER.length + capacity + 2);
    this.at = HEADER.copy(this.buffer);
  }

  raw16(value: number): void {
    this.at = this.buffer.writeInt16BE(value, this.at);
  }

  smallint(value: number): void {
    this.length(2);
    this.raw16(value);
  }

  integer(value: number | null): void {
    if (value === null) return this.length(-1);
    this.length(4);
    this.at = this.buffer.writeInt32BE(value, this.at);
  }

  bigint(value: number | null): void {
    if (value === null) return this.length(-1);
    this.length(8);
    const high = Math.floor(value / WORD);
    this.at = this.buffer.writeUInt32BE(value - high * WORD, this.buffer.writeInt32BE(high, this.at));
  }

  /** Microseconds since 2000, which a double holds exactly until the year 2285. */
  time(at: number): void {
    this.bigint((at - POSTGRES_EPOCH) * 1000);
  }

  text(value: string | null): void {
    if (value === null) return this.length(-1);
    const written = this.buffer.write(value, this.at + 4);
    this.length(written);
    this.at += written;
  }

  inet(address: string | null): void {
    if (address === null) return this.length(-1);
    if (address.includes(':')) {
      this.length(20);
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
    this.length(8);
    this.at = this.buffer.writeUInt32BE(packed * 256 + octet, this.buffer.writeUInt32BE(0x02200004, this.at));
  }

  finish(): Buffer {
    this.raw16(-1);
    return this.buffer.subarray(0, this.at);
  }

  private length(bytes: number): void {
    this.at = this.buffer.writeInt32BE(bytes, this.at);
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
