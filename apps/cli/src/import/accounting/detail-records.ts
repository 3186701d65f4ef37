import { type NamedPair, parsePrintedPairs } from '#libs/radius';
import type { Line } from '../files/lines';

/** More than fit in a packet. */
const MOST_PAIRS = 2048;
const MOST_BYTES = 256 * 1024;
const PAIR = /^[ \t]*[\w.:-]+ ?=/;
/** FreeRADIUS's own reader overwrites the name when it has passed the record on. */
const RECEIPT = /^(?:Time|Done)stamp$/i;
const SINGLE = /^(?:Timestamp|User-Name|Acct-Session-Id|Acct-Status-Type|Framed-IP-Address)$/i;

export interface DetailRecord {
  /** Its first line. */
  line: number;
  header: string;
  pairs: NamedPair[];
  fault?: string;
}

/** Gathers the lines of a detail file: a header, a pair a line with `Timestamp` last, and a blank line. */
export class DetailRecords {
  private open?: DetailRecord;
  private bytes = 0;
  private spaced = false;
  private readonly singles = new Map<string, string>();

  private get stamped(): boolean {
    return this.singles.has('Timestamp');
  }

  /** Returns the record that this line ends. */
  add({ number, text, fault }: Line): DetailRecord | undefined {
    if (text === '' && fault === undefined) {
      this.spaced = true;
      return this.stamped ? this.end() : undefined;
    }
    const isHeader = fault === undefined && !/^[ \t]/.test(text) && !PAIR.test(text);
    const ended = isHeader ? this.end() : undefined;
    const record = (this.open ??= { line: number, header: isHeader ? text : '', pairs: [] });
    this.spaced = false;
    if (isHeader) return ended;
    const pairs = fault === undefined ? parsePrintedPairs(text) : null;
    if (pairs === null) record.fault ??= fault ?? 'one of its lines is not "Name = value"';
    else if ((this.bytes += text.length) > MOST_BYTES || record.pairs.length + pairs.length > MOST_PAIRS)
      record.fault ??= 'it is larger than any RADIUS packet';
    else {
      for (const [printed, value] of pairs) {
        const name = RECEIPT.test(printed) ? 'Timestamp' : printed;
        record.pairs.push([name, value]);
        if (!SINGLE.test(name)) continue;
        // Two records that ran together must not lend each other a name or an address.
        if ((this.singles.get(name) ?? String(value)) !== String(value))
          record.fault ??= 'two records run together';
        this.singles.set(name, String(value));
      }
    }
    return undefined;
  }

  end(): DetailRecord | undefined {
    const record = this.open;
    if (record?.pairs.length === 0) record.fault ??= 'it is no part of a record';
    if (record && !this.stamped && !this.spaced) record.fault ??= 'it breaks off before its Timestamp';
    [this.open, this.bytes] = [undefined, 0];
    this.singles.clear();
    return record;
  }
}
