import { DAY, iso, MINUTE } from '#libs/domain';
import { countOf, deleteWhere, deleting, type Expiry } from './held';

const MEASURES = ['online', 'upload', 'download'];

/** Rates add up from the beginning of time. So what is deleted leaves one slice, with the rates in force at the cut. */
function carryRates(expiry: Expiry, cutoff: number): Promise<void> {
  const carried = MEASURES.map((name) => `sum(${name}_rate), sum(${name}_rate) * ${cutoff}`);
  const columns = MEASURES.map((name) => `${name}_rate, ${name}_moment`);
  return deleting(expiry, async (manager) => {
    await manager.query(`CREATE TEMPORARY TABLE carried ON COMMIT DROP AS TABLE rollup_rates WITH NO DATA;
      WITH gone AS (DELETE FROM rollup_rates WHERE span = ${DAY / MINUTE} AND at < '${iso(cutoff)}' RETURNING *)
      INSERT INTO carried (at, span, device_id, ${columns.join(', ')})
      SELECT '${iso(cutoff - DAY)}', span, device_id, ${carried.join(', ')} FROM gone GROUP BY span, device_id;
      INSERT INTO rollup_rates TABLE carried`);
  });
}

/** Returns how many rows went, or would. A slice goes once all of it is past the cut. */
export async function expireRollups(expiry: Expiry, dryRun: boolean): Promise<number> {
  const cutoff = expiry.holds.before(expiry.cutoff);
  const before = `timestamptz '${iso(cutoff)}'`;
  const slice = `c.at < ${before} AND c.at + make_interval(mins => c.span) <= ${before}`;
  const expired = Object.entries({
    rollup_traffic: slice,
    rollup_stale: slice,
    rollup_pages: slice,
    rollup_addresses: `c.at < ${before}`,
    usage_intervals: `c.until < ${before}`,
    rollup_rates: `${slice} AND c.span < ${DAY / MINUTE}`,
  });
  let rows = 0;
  for (const [table, condition] of expired)
    rows += await (dryRun
      ? countOf(expiry.manager, `${table} c WHERE ${condition}`)
      : deleteWhere(expiry, table, condition));
  if (!dryRun) await carryRates(expiry, cutoff);
  return rows;
}
