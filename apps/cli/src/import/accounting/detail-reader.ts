import { HOUR, instantsOf, MINUTE } from '#libs/domain';
import { readStamp, wallClock } from '#libs/nat-formats';
import { type NamedPair, readNamedRecord } from '#libs/radius';
import { NO_ZONE, zoneFor } from '../device-chooser';
import { FileFault, Unreadable } from '../faults';
import type { Line } from '../files/lines';
import { attempt, type Reading } from '../reading';
import { type DetailRecord, DetailRecords } from './detail-records';
import { deviceBehind, takeAccounting } from './take-accounting';

const QUARTER = 15 * MINUTE;
const MOST_ZONE_NAMES = 100;

const valueOf = (pairs: NamedPair[], wanted: string): string =>
  String(pairs.find(([name]) => name.toLowerCase() === wanted)?.[1] ?? '');

/** What a printed time shows, as if in UTC. NaN if it is none. */
function shownBy(text: string): number {
  const stamp = readStamp(text);
  return stamp ? wallClock(stamp) : NaN;
}

/** Reads a FreeRADIUS detail file. The header is the server's local time, so beside `Timestamp` it tells the zone. */
export class DetailReader {
  private readonly records = new DetailRecords();
  /** What CET, CST and the like mean in this file. */
  private readonly offsets = new Map<string, number>();

  constructor(private readonly reading: Reading) {}

  async read(lines: Line[]): Promise<void> {
    for (const line of lines) {
      const record = this.records.add(line);
      if (record) await this.take(record);
    }
  }

  async end(): Promise<void> {
    const record = this.records.end();
    if (record) await this.take(record);
  }

  private take({ line, header, pairs, fault }: DetailRecord): Promise<void> {
    const { reading } = this;
    return attempt(reading.report, line, async () => {
      if (fault !== undefined) throw new Unreadable(fault);
      const shown = shownBy(header);
      const stamped = Number(valueOf(pairs, 'timestamp') || NaN) * 1000;
      let named = readNamedRecord(pairs, this.offsetOf(pairs, shown, stamped));
      const device = await deviceBehind(reading, named);
      let { receivedAt } = named;
      if (receivedAt === null) {
        if (Number.isNaN(shown)) throw new Unreadable('it has no Timestamp, and no time in its header');
        const zone = zoneFor(device, reading.options.timeZone, reading.report.note);
        if (zone === undefined) throw new FileFault(NO_ZONE);
        const [only, second] = instantsOf(shown, zone);
        if (only === undefined || second !== undefined)
          throw new Unreadable(`it has no Timestamp, and its header's time is not unique in ${zone}`);
        receivedAt = only;
        named = readNamedRecord(pairs, this.offsetOf(pairs, shown, only));
      }
      const at = takeAccounting(reading, named, device, receivedAt);
      if (at !== undefined) reading.store.minutes.count('radius', device.id, at);
    });
  }

  /** An event from just before the clocks changed is printed in another offset than its header. */
  private offsetOf(pairs: NamedPair[], shown: number, receivedAt: number): number | undefined {
    const rounded = Math.round((shown - receivedAt) / QUARTER) * QUARTER;
    const fits = Math.abs(shown - receivedAt - rounded) < MINUTE && Math.abs(rounded) <= 14 * HOUR;
    const event = valueOf(pairs, 'event-timestamp');
    const [name] = /(?<= )[A-Za-z]+$/.exec(event) ?? [];
    if (name === undefined) return fits ? rounded : undefined;
    if (fits && Math.abs(shown - shownBy(event)) < QUARTER && this.offsets.size < MOST_ZONE_NAMES)
      this.offsets.set(name, rounded);
    return this.offsets.get(name) ?? (fits ? rounded : undefined);
  }
}
