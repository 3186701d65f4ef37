/*
 * One subscriber's connections, named as they are read (rule of evidence 2).
 *
 * A quarter of an address counts whole if the subscriber alone held the address at every start in it.
 * Where it changed hands, the rows themselves decide. They are also the only record of who went where:
 * no roll-up ties a destination to an address, so none outlives the rows' retention.
 */
import type { EntityManager } from 'typeorm';
import {
  type AddressQuarter,
  addressQuarters,
  daysWithinReach,
  DeviceList,
  isCounted,
  networksHeldBy,
  OUTLIVES_SESSION,
  noteUnreadable,
  recordsOfQuarters,
  tallyOfQuarters,
  type Traffic,
  type TrafficScope,
} from '#libs/database';
import {
  type Clocks,
  type ConnectionRecord,
  ConnectionTallies,
  DAY,
  endOfStamp,
  type Entry,
  floorTo,
  type Holding,
  lastSeen,
  type Period,
  QUARTER,
  type QuarterOf,
  SECOND,
  stepAt,
  subscriberOf,
  sumOf,
  type TimeRange,
  type Topic,
  wholeQuarters,
} from '#libs/domain';
import { holderByAll } from '../search/name-connections';
import { StoredSurroundings } from '../stored-surroundings';

const MOST_ROWS_READ = 50_000;

const keyOf = (
  { deviceId, kind, privateIp }: Omit<QuarterOf, 'at'> & { privateIp: string },
  at: number,
): string => `${deviceId} ${kind} ${privateIp} ${at}`;

/** When a quarter's connections can truly have begun. They count at their logged times, but are named by the true ones. */
function trueStarts(
  { deviceId, firstStart: from, lastStart: to }: AddressQuarter,
  clocks: Clocks,
): TimeRange {
  const offsets = clocks.bearingOn(deviceId, { from, to }).map(({ offsetSeconds }) => offsetSeconds * SECOND);
  return { from: from - Math.max(0, ...offsets), to: to - Math.min(0, ...offsets) };
}

export class SubscriberTraffic {
  leftOut = 0;
  private readonly whole: AddressQuarter[] = [];
  private readonly shared: AddressQuarter[] = [];

  private constructor(
    private readonly manager: EntityManager,
    private readonly name: string,
    private readonly period: Period,
    private readonly surroundings: StoredSurroundings,
    private readonly clocks: Clocks,
  ) {}

  static async load(
    manager: EntityManager,
    username: string,
    asked: Period,
    scope: TrafficScope,
  ): Promise<SubscriberTraffic> {
    const period = wholeQuarters(asked);
    const devices = await DeviceList.load(manager);
    const { clocks } = devices;
    const slack = clocks.loosen(period).clocks?.disagreement ?? 0;
    const range = { from: period.from - OUTLIVES_SESSION - slack, to: period.to + slack };
    const held = await networksHeldBy(manager, username, range, { since: range.from });
    const stamped = held.map(({ network, from, to }) => ({
      network,
      from: from - slack,
      to: endOfStamp(to) + slack,
    }));
    const quarters = (await addressQuarters(manager, stamped, period, scope.deviceId)).filter((quarter) =>
      isCounted(scope, quarter),
    );
    const probes = quarters.map((quarter) => ({
      network: quarter.privateIp,
      ...trueStarts(quarter, clocks),
    }));
    const surroundings = await StoredSurroundings.load(manager, devices, probes);
    const traffic = new SubscriberTraffic(manager, username.toLowerCase(), period, surroundings, clocks);
    for (const quarter of quarters) traffic.sort(quarter);
    return traffic;
  }

  async series(boundaries: readonly number[]): Promise<Traffic[]> {
    const series = boundaries.slice(1).map(() => ({ connections: 0, bytes: 0 }));
    const add = (at: number, connections: number, bytes: number): void => {
      const step = series[stepAt(boundaries, at)];
      if (!step) return;
      step.connections += connections;
      step.bytes += bytes;
    };
    const cutsQuarters = boundaries.some((at) => at % QUARTER !== 0);
    if (!cutsQuarters) for (const { at, connections, bytes } of this.whole) add(at, connections, bytes);
    for (const record of (await this.read(cutsQuarters)).records) add(lastSeen(record), 1, record.bytes ?? 0);
    return series;
  }

  async tallies(
    topic: Exclude<Topic, 'subscriber'>,
    longestSpan?: number,
  ): Promise<{ at: number; entries: Entry[] }[]> {
    const { records, entries } = await this.read(true, topic === 'pool' || longestSpan ? undefined : topic);
    const tallies = new ConnectionTallies();
    for (const record of records) tallies.add(record);
    const parts = tallies.quarters
      .filter(({ at }) => at >= this.period.from)
      .map((quarter) => ({ at: quarter.at, entries: quarter[topic].entries }));
    return entries.length > 0 ? [{ at: this.period.from, entries }, ...parts] : parts;
  }

  private isOwn(holding: Holding | undefined): boolean {
    return holding?.username?.toLowerCase() === this.name;
  }

  private sort(quarter: AddressQuarter): void {
    const { deviceId, privateIp } = quarter;
    const { from, to } = trueStarts(quarter, this.clocks);
    const realm = this.surroundings.holdersBehind(deviceId, from);
    if (realm !== this.surroundings.holdersBehind(deviceId, to)) return void this.shared.push(quarter);
    const holders = realm.during(privateIp, { from, to });
    if (!holders.some(({ holding }) => this.isOwn(holding))) return;
    const isWhole =
      holders.every(({ holding }) => this.isOwn(holding)) &&
      new Set(holders.map(({ holding }) => subscriberOf(holding))).size === 1 &&
      holders.some(({ possible }) => possible.from <= from && endOfStamp(possible.to) >= to);
    (isWhole ? this.whole : this.shared).push(quarter);
  }

  /**
   * The latest first, as far as the limit and the days within reach go. What cannot be read counts as left out.
   * With a topic, rows that need no naming come as its entries, where they can.
   */
  private async read(
    ofWholeToo: boolean,
    topic?: 'destination' | 'service',
  ): Promise<{ records: ConnectionRecord[]; entries: Entry[] }> {
    const quarters = ofWholeToo ? [...this.whole, ...this.shared] : this.shared;
    noteUnreadable(this.manager);
    const days = new Set(await daysWithinReach(this.manager, this.period));
    const wanted = new Map<string, AddressQuarter>();
    let room = MOST_ROWS_READ;
    for (const quarter of quarters.toSorted((a, b) => b.at - a.at)) {
      if (room <= 0 || !days.has(floorTo(quarter.at, DAY))) continue;
      wanted.set(keyOf(quarter, quarter.at), quarter);
      room -= quarter.connections;
    }
    const whole = new Set(this.whole);
    const tallied = topic ? [...wanted.values()].filter((quarter) => whole.has(quarter)) : [];
    const found = await recordsOfQuarters(
      this.manager,
      [...wanted.values()],
      MOST_ROWS_READ,
      new Set(tallied),
    );
    const { entries, rows } = topic
      ? await tallyOfQuarters(this.manager, topic, tallied, MOST_ROWS_READ - found.length)
      : { entries: [], rows: 0 };
    let unread = sumOf(quarters, ({ connections }) => connections) - rows;
    const records = found.filter((record) => {
      const quarter = wanted.get(keyOf(record, floorTo(lastSeen(record), QUARTER)));
      if (!quarter) return false;
      unread--;
      if (whole.has(quarter)) return true;
      return this.isOwn(holderByAll(this.surroundings, this.clocks.records(record)));
    });
    this.leftOut = Math.max(0, unread);
    return { records, entries };
  }
}
