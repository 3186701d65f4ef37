/*
 * Bandwidth and sessions online, as changes of rate. An interval raises the rate where it begins and lowers
 * it where it ends, so it costs the same whether it lasted a minute or a month. The arithmetic is in whole
 * numbers, so the sums do not depend on order and an interval that is taken out leaves nothing behind.
 */
import type { EntityManager } from 'typeorm';
import { DAY, floorTo, MINUTE, SERIES_SPANS, type Slice, type Usage } from '#libs/domain';
import { type Column, type Columns, insert, run } from '../sql/parameters';
import { ofDevice, SLICE_COLUMNS } from './pages';
import { slicesBetween, stepOf } from './steps';

/** `online` is in milliseconds of sessions, the others in bytes. */
const MEASURES = ['online', 'upload', 'download'] as const;
type Measure = (typeof MEASURES)[number];
export type Used = Record<Measure, number>;

/** Stored rates are these parts of a unit each millisecond. */
const PARTS: Record<Measure, bigint> = { online: 1n, upload: 10n ** 9n, download: 10n ** 9n };

type Sum = `${Measure}_${'rate' | 'moment'}`;
const SUMS = MEASURES.flatMap((measure): Sum[] => [`${measure}_rate`, `${measure}_moment`]);
const noSums = (): Record<Sum, bigint> =>
  Object.fromEntries(SUMS.map((sum) => [sum, 0n])) as Record<Sum, bigint>;

interface RateSlice extends Slice {
  deviceId: number;
  sums: Record<Sum, bigint>;
}

const COLUMNS: Columns<RateSlice> = {
  ...SLICE_COLUMNS,
  device_id: ['integer', (slice) => slice.deviceId],
  ...Object.fromEntries(
    SUMS.map((sum): [string, Column<RateSlice>] => [sum, ['numeric', ({ sums }) => String(sums[sum])]]),
  ),
};

export class RateChanges {
  private readonly slices = new Map<string, RateSlice>();

  add({ deviceId, from, to, upload, download }: Usage, sign: 1 | -1): void {
    const amounts = { online: to - from, upload, download };
    const length = BigInt(to - from);
    // An interval that ends on a boundary lies wholly before it.
    const [first, last] = [this.sumsOf(deviceId, MINUTE, from), this.sumsOf(deviceId, MINUTE, to - 1)];
    for (const measure of MEASURES) {
      const amount = BigInt(sign * amounts[measure]) * PARTS[measure];
      const rate = length > 0n ? amount / length : 0n;
      const moment = rate * BigInt(from);
      first[`${measure}_rate`] += rate;
      first[`${measure}_moment`] += moment;
      last[`${measure}_rate`] -= rate;
      last[`${measure}_moment`] -= moment + amount;
    }
  }

  /** Once, and last in its transaction: it locks rows that every consumer wants. */
  async write(manager: EntityManager): Promise<void> {
    for (const minute of [...this.slices.values()]) {
      for (const span of SERIES_SPANS.slice(1)) {
        const sums = this.sumsOf(minute.deviceId, span, minute.at);
        for (const sum of SUMS) sums[sum] += minute.sums[sum];
      }
    }
    await insert(
      manager,
      'rollup_rates',
      COLUMNS,
      [...this.slices.values()].filter(({ sums }) => SUMS.some((sum) => sums[sum] !== 0n)),
      `ORDER BY span, at, device_id ON CONFLICT (span, at, device_id) DO UPDATE SET
         ${SUMS.map((sum) => `${sum} = rollup_rates.${sum} + excluded.${sum}`).join(', ')}`,
    );
  }

  private sumsOf(deviceId: number, span: number, moment: number): Record<Sum, bigint> {
    const at = floorTo(moment, span);
    const key = `${deviceId} ${span} ${at}`;
    let slice = this.slices.get(key);
    if (!slice) this.slices.set(key, (slice = { deviceId, span, at, sums: noSums() }));
    return slice.sums;
  }
}

/** One for each step between the boundaries. Running totals are rounded, so the steps add up to their whole. */
export async function usageSeries(
  manager: EntityManager,
  boundaries: readonly number[],
  deviceId: number | undefined,
): Promise<Used[]> {
  const midnight = floorTo(boundaries[0] ?? 0, DAY);
  const rows = await run<Record<Sum, string> & { step: number }>(
    manager,
    (
      p,
    ) => `SELECT ${stepOf(p, 'at', boundaries)} AS step, ${SUMS.map((sum) => `sum(${sum}) AS ${sum}`).join(', ')} FROM (
        SELECT * FROM rollup_rates WHERE span = ${DAY / MINUTE} AND at < ${p.time(midnight)}
        UNION ALL
        ${slicesBetween(p, 'rollup_rates', [midnight, ...boundaries])}
      ) slices WHERE ${ofDevice(p, deviceId)} GROUP BY 1`,
  );
  const changes = new Map(rows.map((row) => [row.step, row]));
  const series = boundaries.slice(1).map(() => ({ online: 0, upload: 0, download: 0 }));
  for (const measure of MEASURES) {
    const [rateSum, momentSum, parts] = [`${measure}_rate`, `${measure}_moment`, PARTS[measure]] as const;
    let [rate, moment, before] = [0n, 0n, 0n];
    for (const [step, boundary] of boundaries.entries()) {
      const change = changes.get(step);
      if (change) {
        rate += BigInt(change[rateSum]);
        moment += BigInt(change[momentSum]);
      }
      const total = (rate * BigInt(boundary) - moment + parts / 2n) / parts;
      const used = series[step - 1];
      if (used) used[measure] = Number(total - before);
      before = total;
    }
  }
  return series;
}
