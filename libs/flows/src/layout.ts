import { addressFromBytes, SECOND } from '#libs/domain';
import { isAllZero } from './packet';
import { type Template, VARIABLE } from './template-set';

/** The information elements that are read, by their IANA ids. */
export const Element = {
  protocol: 4,
  sourcePort: 7,
  sourceIpv4: 8,
  destinationPort: 11,
  destinationIpv4: 12,
  endUptime: 21,
  startUptime: 22,
  sourceIpv6: 27,
  destinationIpv6: 28,
  totalBytes: 85,
  flowId: 148,
  startSeconds: 150,
  endSeconds: 151,
  startMilliseconds: 152,
  endMilliseconds: 153,
  startFine: 154,
  endFine: 155,
  bootMilliseconds: 160,
  durationMilliseconds: 161,
  translatedSourceIpv4: 225,
  translatedDestinationIpv4: 226,
  translatedSourcePort: 227,
  translatedDestinationPort: 228,
  natEvent: 230,
  initiatorBytes: 231,
  responderBytes: 232,
  firewallEvent: 233,
  eventSeconds: 322,
  eventMilliseconds: 323,
  eventFine: 324,
  blockStart: 361,
  blockEnd: 362,
  blockStep: 363,
  blockSize: 364,
} as const;

export type ElementId = (typeof Element)[keyof typeof Element];

/** Each id that is read, and the element it stands for. An older ASA has ids of its own. */
const READ_AS = new Map<number, ElementId>([
  ...Object.values(Element).map((id) => [id, id] as const),
  // Nanoseconds are written as microseconds are.
  [156, Element.startFine],
  [157, Element.endFine],
  [325, Element.eventFine],
  [40001, Element.translatedSourceIpv4],
  [40002, Element.translatedDestinationIpv4],
  [40003, Element.translatedSourcePort],
  [40004, Element.translatedDestinationPort],
  [40005, Element.firewallEvent],
]);

const LONGEST_PADDING = 3;
const SECONDS_FROM_1900_TO_1970 = 2_208_988_800;

interface Place {
  /** From the start of its run of fixed fields. */
  offset: number;
  width: number;
  run: number;
}

/**
 * A template made ready to read records. A record is runs of fixed fields, with a field of variable length
 * between each two; most templates have one run.
 */
export class Layout {
  private readonly places: (Place | undefined)[] = [];
  private readonly runs: number[] = [];

  constructor(readonly template: Template) {
    let offset = 0;
    for (const [id, width] of template.fields) {
      if (width === VARIABLE) {
        this.runs.push(offset);
        offset = 0;
        continue;
      }
      const element = READ_AS.get(id);
      if (element !== undefined && width > 0)
        this.places[element] ??= { offset, width, run: this.runs.length };
      offset += width;
    }
    this.runs.push(offset);
  }

  /**
   * Null if more than padding is left over. The set was then written to another template, and to read it with
   * this one would invent addresses.
   */
  records(body: Buffer): FlowRecord[] | null {
    const records: FlowRecord[] = [];
    let at = 0;
    for (;;) {
      const starts: number[] = [];
      const end = this.measure(body, at, starts);
      if (end > body.length) break;
      records.push(new FlowRecord(this.places, body, starts));
      at = end;
    }
    return body.length - at <= LONGEST_PADDING || isAllZero(body.subarray(at)) ? records : null;
  }

  /** Where the record that begins at `at` ends. It notes where each of its runs starts. */
  private measure(body: Buffer, at: number, starts: number[]): number {
    for (const run of this.runs) {
      if (starts.length > 0) {
        const short = body[at++];
        if (short === undefined || (short === 255 && at + 2 > body.length)) return Infinity;
        at += short === 255 ? 2 + body.readUInt16BE(at) : short;
      }
      starts.push(at);
      at += run;
    }
    return at;
  }
}

/** One record, read on demand. A field that is absent, or too wide for its type, is undefined. */
export class FlowRecord {
  constructor(
    private readonly places: readonly (Place | undefined)[],
    private readonly body: Buffer,
    private readonly starts: readonly number[],
  ) {}

  has(element: ElementId): boolean {
    return this.places[element] !== undefined;
  }

  /** An exporter may send a number in fewer bytes than its type has. */
  number(element: ElementId, most = Number.MAX_SAFE_INTEGER): number | undefined {
    const place = this.places[element];
    if (!place || place.width > 8) return undefined;
    let value = 0;
    for (let at = this.startOf(place), end = at + place.width; at < end; at++)
      value = value * 256 + (this.body[at] ?? 0);
    return value <= most ? value : undefined;
  }

  /** An NTP timestamp, in Unix milliseconds. Its seconds wrap in 2036, and zero means none. */
  fineTime(element: ElementId): number | undefined {
    const place = this.places[element];
    const seconds = place?.width === 8 ? this.body.readUInt32BE(this.startOf(place)) : 0;
    if (!place || seconds === 0) return undefined;
    const fraction = this.body.readUInt32BE(this.startOf(place) + 4) / 2 ** 32;
    return ((seconds - SECONDS_FROM_1900_TO_1970) >>> 0) * SECOND + Math.floor(fraction * SECOND);
  }

  /** A number of up to 64 bits, in decimal. Zero means none. */
  identifier(element: ElementId): string | undefined {
    const place = this.places[element];
    const value = place?.width === 8 ? this.body.readBigUInt64BE(this.startOf(place)) : this.number(element);
    return value ? String(value) : undefined;
  }

  /** The address of all zeros means none. */
  ipv4(element: ElementId): string | undefined {
    const place = this.places[element];
    const bits = place?.width === 4 ? this.body.readUInt32BE(this.startOf(place)) : 0;
    return bits === 0
      ? undefined
      : `${bits >>> 24}.${(bits >>> 16) & 255}.${(bits >>> 8) & 255}.${bits & 255}`;
  }

  ipv6(element: ElementId): string | undefined {
    const place = this.places[element];
    if (place?.width !== 16) return undefined;
    const bytes = this.body.subarray(this.startOf(place), this.startOf(place) + 16);
    return isAllZero(bytes) ? undefined : (addressFromBytes(bytes) ?? undefined);
  }

  private startOf({ run, offset }: Place): number {
    return (this.starts[run] ?? 0) + offset;
  }
}
