import { DateTime, FixedOffsetZone, type Zone } from 'luxon';
import { DAY, instantsOf, InvalidInput, iso, MINUTE, type TimeRange } from '#libs/domain';
import { tidy } from '../tidy';
import { Unclear } from '../unclear';
import { type DateOrder, ordersOfDate } from './calendar-date';
import { partsOf, readWallClock, type WallClock } from './wall-clock';
import { doubtAbout, offsetName, zoneOf } from './written-zone';

/** One instant, or all of the minute or the day that was named. */
export interface WrittenTime extends TimeRange {
  zone: Zone;
  doubt: string | null;
}

/** What the person asking has settled, for times that leave it open. */
export interface TimeContext {
  zone?: Zone;
  dateOrder?: DateOrder;
}

const LONGEST = 100;
const LAST_INSTANT = Date.UTC(9001, 0);

/** Seconds, or with three, six or nine more digits their thousandths and below. */
function epoch(text: string): number | null {
  const [, seconds, more, fraction] =
    /^@?(\d{9,10}(?!\d)|\d{10})(?:(\d{3}|\d{6}|\d{9})|[.,](\d+))?(?: ?(?:Z|UTC))?$/.exec(text) ?? [];
  return seconds === undefined ? null : Number(seconds + (more ?? fraction ?? '').padEnd(3, '0').slice(0, 3));
}

function rangeOf(field: string, { at, span }: WallClock, zone: Zone): TimeRange {
  if (span === DAY) {
    const day = DateTime.fromMillis(at, { zone: 'utc' }).setZone(zone, { keepLocalTime: true });
    return { from: day.startOf('day').toMillis(), to: day.endOf('day').toMillis() };
  }
  const instants = zone.type === 'iana' ? instantsOf(at, zone.name) : [at - zone.offset(at) * MINUTE];
  const [from, repeated] = instants;
  if (from === undefined)
    throw new InvalidInput(field, `did not occur in ${zone.name}: the clocks went forward over it`);
  if (repeated === undefined) return { from, to: from + Math.max(0, span - 1) };
  const local = iso(at)
    .slice(0, span === MINUTE ? 16 : 23)
    .replace(/\.000$/, '');
  throw new Unclear(
    field,
    `occurred twice in ${zone.name}, as the clocks went back: ask for ${iso(from)} or ${iso(repeated)}`,
    instants.map((each, index) => ({
      label: `The ${index === 0 ? 'first' : 'second'} time (${offsetName(zone, each)})`,
      change: { [field]: local + zone.formatOffset(each, 'short') },
    })),
  );
}

/** A time as a request writes it. One that has two readings throws `Unclear`, and one that has none `InvalidInput`. */
export function readWrittenTime(
  field: string,
  written: string,
  { zone: given, dateOrder }: TimeContext = {},
): WrittenTime {
  const text = written.length > 10 * LONGEST ? written : tidy(written);
  if (text.length > LONGEST) throw new InvalidInput(field, `must have at most ${LONGEST} characters`);
  if (/^\d(?:[.,]\d+)?E\+?\d+$/i.test(text))
    throw new InvalidInput(field, `has lost digits in a spreadsheet (${text}): ask for the column as text`);
  const at = epoch(text);
  if (at !== null) return { from: at, to: at, zone: given ?? FixedOffsetZone.utcInstance, doubt: null };

  const wallClock = readWallClock(field, text, dateOrder);
  if (wallClock.at < 0 || wallClock.at >= LAST_INSTANT)
    throw new InvalidInput(field, 'must lie between the years 1970 and 9000');
  const zone = zoneOf(field, wallClock.zone, wallClock.at, given);
  const range = rangeOf(field, wallClock, zone);
  return { ...range, zone, doubt: doubtAbout(wallClock.zone, zone, range.from) };
}

/** What one time of a file says about them all. */
export interface TimeHabits {
  /** The orders under which its date exists. Empty if it has no date that could tell. */
  orders: DateOrder[];
  /** Undefined unless it has a time of day without AM or PM. */
  plainHour?: number;
}

export function habitsOf(written: string): TimeHabits {
  const { date, year, clock, meridiem } = partsOf(tidy(written.slice(0, LONGEST))) ?? {};
  const [hour] = clock?.padStart(/^\d+$/.test(clock) ? 6 : 0, '0').match(/^\d\d?/) ?? [];
  return {
    orders: date === undefined || /^\d{4}\D/.test(date) ? [] : ordersOfDate(`${date} ${year ?? ''}`),
    plainHour: hour === undefined || meridiem !== undefined ? undefined : Number(hour),
  };
}
