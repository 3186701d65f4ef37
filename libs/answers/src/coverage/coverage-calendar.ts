import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DateTime } from 'luxon';
import { DataSource } from 'typeorm';
import { DeviceList, type DeviceLog, deviceLogs, reading } from '#libs/database';
import { type Gap, MINUTE, overlapping, type TimeRange, wasHeard } from '#libs/domain';
import { gapsOf, type NamedGap, nameGap } from './log-gaps';

export const DAY_STATES = ['whole', 'gaps', 'silent', 'no-data'] as const;

export interface CoveredDay {
  day: string;
  state: (typeof DAY_STATES)[number];
  events: number;
  minutesHeard: number;
  gapMinutes: number;
  gaps: NamedGap[];
}

export interface ChannelCalendar {
  channel: string;
  days: CoveredDay[];
}

export const GAPS_A_DAY = 20;

/** One calendar for each channel that the device has used. `month` is such as 2026-03. */
export class ReadCoverage extends Query<ChannelCalendar[]> {
  constructor(
    readonly deviceId: number,
    readonly month: string,
    readonly timeZone: string,
  ) {
    super();
  }
}

function minutesIn(gaps: Gap[], day: TimeRange): number {
  const minutes = new Set<number>();
  for (const { from, to } of gaps)
    for (let at = Math.max(from, day.from); at <= Math.min(to, day.to); at += MINUTE) minutes.add(at);
  return minutes.size;
}

function coveredDay(log: DeviceLog, allGaps: Gap[], start: DateTime, devices: DeviceList): CoveredDay {
  const day = { from: start.toMillis(), to: start.endOf('day').toMillis() };
  const heard = log.minutes.filter(
    (each) => each.minute >= day.from && each.minute <= day.to && wasHeard(each),
  );
  const gaps = overlapping(allGaps, day);
  const isExpected = (log.first ?? Infinity) <= day.to && day.from <= Date.now();
  return {
    day: start.toFormat('yyyy-MM-dd'),
    state: heard.length === 0 ? (isExpected ? 'silent' : 'no-data') : gaps.length > 0 ? 'gaps' : 'whole',
    events: heard.reduce((sum, { events }) => sum + events, 0),
    minutesHeard: heard.length,
    gapMinutes: minutesIn(gaps, day),
    gaps: gaps.slice(0, GAPS_A_DAY).map((gap) => nameGap(log, devices, gap)),
  };
}

@QueryHandler(ReadCoverage)
export class ReadCoverageHandler implements IQueryHandler<ReadCoverage> {
  constructor(private readonly database: DataSource) {}

  execute({ deviceId, month, timeZone }: ReadCoverage): Promise<ChannelCalendar[]> {
    const first = DateTime.fromISO(month, { zone: timeZone });
    const range = { from: first.toMillis(), to: first.endOf('month').toMillis() };
    const days = Array.from({ length: first.daysInMonth ?? 0 }, (_, index) =>
      first.plus({ days: index }).startOf('day'),
    );
    return reading(this.database, async (manager) => {
      const devices = await DeviceList.load(manager);
      return (await deviceLogs(manager, [deviceId], range)).map((log) => {
        const gaps = gapsOf(log, range, Date.now());
        return { channel: log.channel, days: days.map((day) => coveredDay(log, gaps, day, devices)) };
      });
    });
  }
}
