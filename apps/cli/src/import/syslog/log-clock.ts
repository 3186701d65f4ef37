import { basename } from 'node:path';
import { DAY, type EventTime, MINUTE } from '#libs/domain';
import { claimedTime, firstStamp, readStamp, type Reading, type Stamp, wallClock } from '#libs/nat-formats';
import { NO_ZONE } from '../device-chooser';
import { FileFault, Unreadable } from '../faults';
import type { FoundFile } from '../files/find-files';
import { believable } from '../reading';

const LONGEST_HEADER = 200;
/** Lines this close together have no hour of silence between them. */
const UNBROKEN = 2 * MINUTE;
/** Within these, of the line before, a month and day can mean only one year. */
const [FURTHEST_BACK, FURTHEST_ON] = [31 * DAY, 183 * DAY];

/** The year that a file's name or last change points to, if that is not the one given. */
function otherYear({ path, modifiedAt }: FoundFile, first: Stamp, given: number): number | undefined {
  const [named] = /(?<!\d)20[1-9]\d(?=(?:\d\d){0,5}(?!\d))/.exec(basename(path)) ?? [];
  if (named !== undefined) return Number(named) === given ? undefined : Number(named);
  if (modifiedAt === null) return undefined;
  const changedIn = new Date(modifiedAt).getUTCFullYear();
  const year = [changedIn, changedIn - 1].find((each) => {
    const age = modifiedAt - wallClock(first, each);
    return age > -DAY && age < 35 * DAY;
  });
  return year === given ? undefined : year;
}

/** Times the lines of one file. Live, the arrival settles year and repeated hour; here the lines before do. */
export class LogClock {
  /** The last line without a year, as if in UTC. */
  private lastShown?: number;
  private lastCertain = -Infinity;
  private first: Stamp | null = null;

  /** `amongOthers` is the file, if one `--year` has to serve several. */
  constructor(
    private readonly year: number | undefined,
    private readonly amongOthers?: FoundFile,
  ) {}

  /** `--year` is that of the file's first line, which may be about something else and lie before New Year. */
  begin(line: string): void {
    this.first ??= firstStamp(line.slice(0, LONGEST_HEADER));
  }

  /** `byArrival` is for a device whose own clock is not believed. */
  timeOf({ time, header }: Reading, zone: () => string | undefined, byArrival: boolean): EventTime {
    const own = time ?? readStamp(header);
    if (own === null) throw new Unreadable('it has no time');
    if (!byArrival) return this.read(own, header, zone);
    const first = firstStamp(header) ?? own;
    // A lone stamp may be the syslog server's or the device's.
    const isServers = JSON.stringify(first) !== JSON.stringify(own);
    const { at, source } = this.read(first, header, zone);
    return { at, source: isServers && source === 'device' ? 'arrival' : 'doubtful' };
  }

  private read(time: Stamp | number, header: string, zoneOf: () => string | undefined): EventTime {
    if (typeof time === 'number') return { at: believable(time), source: 'device' };
    const zone = time.offset === null ? zoneOf() : 'UTC';
    if (zone === undefined) throw new FileFault(NO_ZONE);
    const stamp = time.year === null ? { ...time, year: this.yearOf(time, firstStamp(header)) } : time;
    const claimed = claimedTime(stamp, zone, Date.now());
    const at = claimed.twoReadings ? claimedTime(stamp, zone, this.lastCertain).at : claimed.at;
    if (claimed.twoReadings && Math.abs(at - this.lastCertain) > UNBROKEN)
      return { at: believable(claimed.at), source: 'doubtful' };
    return { at: (this.lastCertain = believable(at)), source: 'device' };
  }

  /** From the syslog server's stamp in front, if that has one; else it runs on from `--year`. */
  private yearOf(stamp: Stamp, servers: Stamp | null): number {
    const outer = servers === null ? NaN : wallClock(servers);
    const near = Number.isNaN(outer) ? (this.lastShown ?? this.firstShown(this.first ?? stamp)) : outer;
    const around = new Date(near).getUTCFullYear();
    const year = [around, around + 1, around - 1].find((each) => {
      const step = wallClock(stamp, each) - near;
      return step >= -FURTHEST_BACK && step <= FURTHEST_ON;
    });
    if (year === undefined)
      throw new Unreadable('it has no year, and its date does not follow from the lines before');
    const shown = wallClock(stamp, year);
    if (shown < Date.now() + DAY) this.lastShown = shown;
    return year;
  }

  private firstShown(stamp: Stamp): number {
    if (this.year === undefined)
      throw new FileFault('The time names no year. Give --year, the year of the first line.');
    const other = this.amongOthers && otherYear(this.amongOthers, stamp, this.year);
    if (other === undefined) return wallClock(stamp, this.year);
    throw new FileFault(
      `The file's name or date points to ${other}, not ${this.year}. Import it alone, with its own --year.`,
    );
  }
}
