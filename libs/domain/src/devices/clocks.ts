/*
 * Applies operators' clock corrections to what is read (rule of evidence 9). Stored records keep the times that
 * their devices gave, so a correction can be changed or withdrawn. A reader asks for the stamps that may stand for
 * its range, and turns what it finds into true time.
 */
import type { Mapping } from '../attribution/mapping';
import { type ConnectionRecord, Flag, timeSourceOf } from '../connections/connection-record';
import type { Holding, StoredSession } from '../sessions/holding';
import { FURTHEST_AHEAD, type TimeSource } from '../time/event-time';
import { spanning, type TimeRange } from '../time/time';
import { bearsOn, type ClockCorrection, inForce, offsetOf, readingsOf } from './clock-correction';

type Retime = (stamp: number) => number;

interface Readings {
  earliest: Retime;
  latest: Retime;
  /** One of the stamps was shown twice, as the clock was set back. */
  twofold: boolean;
}

/** How a search must be loosened to find every record that a correction moves into its range. */
export interface ClockAllowance {
  asked: TimeRange;
  /** Only these devices' records can lie outside `asked` and still belong. */
  deviceIds: number[];
  /** The most by which a NAT device's stamp and a NAS's can differ for one moment. */
  disagreement: number;
}

const orNull = (stamp: number | null, retime: Retime): number | null =>
  stamp === null ? null : retime(stamp);

/** The end is never put before the start. */
function retimed(
  { started, ended }: Pick<Mapping, 'started' | 'ended'>,
  retime: Retime,
): Pick<Mapping, 'started' | 'ended'> {
  const start = orNull(started, retime);
  return { started: start, ended: orNull(ended, (stamp) => Math.max(retime(stamp), start ?? -Infinity)) };
}

const eachOf = ({ earliest, latest, twofold }: Readings): Retime[] =>
  twofold ? [earliest, latest] : [earliest];

export class Clocks {
  private readonly byDevice: Map<number, readonly ClockCorrection[]>;
  private readonly all: ClockCorrection[];

  constructor(devices: readonly { id: number; clockCorrections: readonly ClockCorrection[] }[]) {
    const corrected = devices.filter(({ clockCorrections }) => clockCorrections.length > 0);
    this.byDevice = new Map(corrected.map(({ id, clockCorrections }) => [id, clockCorrections]));
    this.all = corrected.flatMap(({ clockCorrections }) => clockCorrections);
  }

  /** The corrections of a device that can move a record into or out of the range. */
  bearingOn(deviceId: number, range: TimeRange): ClockCorrection[] {
    return this.byDevice.get(deviceId)?.filter((correction) => bearsOn(correction, range)) ?? [];
  }

  /** Where the records of a true range may be filed. Small offsets widen it, and a large one adds a range. */
  stampedRanges(range: TimeRange): TimeRange[] {
    const offsets = [...new Set(this.all.filter((each) => bearsOn(each, range)).map(offsetOf))];
    const shifted = (offset: number): TimeRange => ({ from: range.from + offset, to: range.to + offset });
    const isSmall = (offset: number): boolean => Math.abs(offset) <= FURTHEST_AHEAD;
    return [
      spanning([range, ...offsets.filter(isSmall).map(shifted)]),
      ...offsets.filter((offset) => !isSmall(offset)).map(shifted),
    ];
  }

  stampedSpan(range: TimeRange): TimeRange {
    return spanning(this.stampedRanges(range));
  }

  /** A search's filter in stamped time. */
  loosen<Filter extends TimeRange>(filter: Filter): Filter & { clocks?: ClockAllowance } {
    const asked = { from: filter.from, to: filter.to };
    // A connection in the range may have begun at any time before it.
    const offsets = this.all.filter((each) => bearsOn(each, { ...asked, from: -Infinity })).map(offsetOf);
    if (offsets.length === 0) return filter;
    const { from, to } = spanning([0, ...offsets].map((offset) => ({ from: offset, to: offset })));
    const deviceIds = [...this.byDevice.keys()].filter((id) => this.bearingOn(id, asked).length > 0);
    return { ...filter, ...this.stampedSpan(asked), clocks: { asked, deviceIds, disagreement: to - from } };
  }

  /** What a device's clock showed at a true moment. */
  stampAt(deviceId: number, source: TimeSource, at: number): number {
    const correction = this.applying(deviceId, source).find((each) => inForce(each, at));
    return correction ? at + offsetOf(correction) : at;
  }

  /** In true time. If that could be either of two, both are given, and both are doubtful. */
  mappings(mapping: Mapping): Mapping[] {
    const { from, to } = mapping.seen;
    const readings = this.read(mapping.deviceId, mapping.timeSource, [from, to]);
    if (!readings) return [mapping];
    return eachOf(readings).map((retime) => ({
      ...mapping,
      ...retimed(mapping, retime),
      seen: { from: retime(from), to: Math.max(retime(from), retime(to)) },
      timeSource: readings.twofold ? 'doubtful' : mapping.timeSource,
    }));
  }

  /** As `mappings`. */
  records(record: ConnectionRecord): ConnectionRecord[] {
    if (!this.byDevice.has(record.deviceId)) return [record];
    const readings = this.read(record.deviceId, timeSourceOf(record), [record.started, record.ended]);
    if (!readings) return [record];
    const flags = record.flags | (readings.twofold ? Flag.StartDoubtful : 0);
    return eachOf(readings).map((retime) => ({ ...record, ...retimed(record, retime), flags }));
  }

  /** In true time, and as long as it can have been. */
  session(session: StoredSession): StoredSession {
    const { started, ended, lastSeen } = session;
    const readings = this.readSession(session, [started, ended, lastSeen]);
    if (!readings) return session;
    const start = readings.earliest(started);
    const later: Retime = (stamp) => Math.max(readings.latest(stamp), start);
    return {
      ...session,
      started: start,
      ended: orNull(ended, later),
      lastSeen: later(lastSeen),
      timeDoubtful: session.timeDoubtful || readings.twofold,
    };
  }

  /** As `session`. */
  holding(holding: Holding): Holding {
    const { possibleFrom, from, shown, confirmed, until } = holding;
    const readings = this.readSession(holding.session, [possibleFrom, from, shown, confirmed, until]);
    if (!readings) return holding;
    const session = this.session(holding.session);
    const [first = NaN, second = NaN, third = NaN] = [possibleFrom, from, shown]
      .map(readings.earliest)
      .sort((a, b) => a - b);
    const last = Math.max(readings.latest(confirmed), third);
    return {
      ...holding,
      session: { ...session, timeDoubtful: session.timeDoubtful || readings.twofold },
      possibleFrom: first,
      from: second,
      shown: third,
      confirmed: last,
      until: Math.max(readings.latest(until), last),
    };
  }

  /** A time of arrival is ours and needs none. A stamp from too far ahead was replaced by one, and marked doubtful. */
  private applying(deviceId: number, source: TimeSource): readonly ClockCorrection[] {
    const corrections = source === 'arrival' ? [] : (this.byDevice.get(deviceId) ?? []);
    return source === 'doubtful'
      ? corrections.filter((each) => offsetOf(each) <= FURTHEST_AHEAD)
      : corrections;
  }

  private readSession({ deviceId, timeDoubtful }: StoredSession, stamps: (number | null)[]): Readings | null {
    return this.read(deviceId, timeDoubtful ? 'doubtful' : 'device', stamps);
  }

  /** Null if no correction applies to the device. */
  private read(deviceId: number, source: TimeSource, stamps: (number | null)[]): Readings | null {
    const corrections = this.applying(deviceId, source);
    if (corrections.length === 0) return null;
    return {
      earliest: (stamp) => readingsOf(corrections, stamp)[0],
      latest: (stamp) => Math.max(...readingsOf(corrections, stamp)),
      twofold: stamps.some((stamp) => stamp !== null && readingsOf(corrections, stamp).length > 1),
    };
  }
}
