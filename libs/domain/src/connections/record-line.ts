import { timeText } from '../time/time-text';
import { type ConnectionRecord, kindLetter } from './connection-record';

// A record as one tab-separated line: its form in Redis, and its identity when sets of records are compared.
// Stored lines outlive a release, so fields may be appended but never moved.

/** Joined, as a template would leave a tree of pieces for the garbage collector. Null joins as nothing. */
export const recordLine = (record: ConnectionRecord): string =>
  [
    record.deviceId,
    kindLetter(record),
    record.protocol,
    record.id,
    record.privateIp,
    record.privatePort,
    record.publicIp,
    record.publicPort,
    record.destinationIp,
    record.destinationPort,
    timeText(record.started),
    timeText(record.ended),
    record.bytes,
    record.flags,
  ].join('\t');

/** Text that the line of every record with this public side contains. */
export const publicSideText = (publicIp: string, publicPort: number | null): string =>
  `\t${publicIp}\t${publicPort === null ? '' : `${publicPort}\t`}`;

const TAB = 9;
const ZERO = 48;

function refuse(): never {
  throw new RangeError('not a connection record');
}

/** Reads fields in place. Every record is read twice on its way, so it makes no string for a number. */
class Fields {
  private at = 0;

  constructor(private readonly line: string) {}

  text(): string | null {
    const [from, to] = [this.at, this.line.indexOf('\t', this.at)];
    if (to < 0) refuse();
    this.at = to + 1;
    return to === from ? null : this.line.slice(from, to);
  }

  number(): number | null {
    const { line, at: from } = this;
    let value = 0;
    let at = from;
    for (; at < line.length && line.charCodeAt(at) !== TAB; at++) {
      const digit = line.charCodeAt(at) - ZERO;
      value = digit >= 0 && digit <= 9 ? value * 10 + digit : refuse();
    }
    this.at = at + 1;
    return at === from ? null : value;
  }
}

export function parseRecordLine(line: string): ConnectionRecord {
  const fields = new Fields(line);
  const record: ConnectionRecord = {
    deviceId: fields.number() ?? refuse(),
    kind: fields.text() === 'c' ? 'connection' : 'translation',
    protocol: fields.number() ?? refuse(),
    id: fields.text(),
    privateIp: fields.text() ?? refuse(),
    privatePort: fields.number() ?? refuse(),
    publicIp: fields.text(),
    publicPort: fields.number(),
    destinationIp: fields.text(),
    destinationPort: fields.number(),
    started: fields.number(),
    ended: fields.number(),
    bytes: fields.number(),
    flags: fields.number() ?? refuse(),
  };
  return record.started === null && record.ended === null ? refuse() : record;
}
