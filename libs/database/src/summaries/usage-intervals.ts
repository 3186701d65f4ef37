import type { EntityManager } from 'typeorm';
import { floorTo, groupBy, type Period, QUARTER, SECOND, spread, Tally, type Usage } from '#libs/domain';
import { type Columns, insert, run, type Timestamp } from '../sql/parameters';
import { FRESH, ofDevice, pagesOf, writePages } from './pages';
import { RateChanges, type Used } from './rates';
import { stepOf } from './steps';

/** Acct-Session-Time has 32 bits. */
const LONGEST_REACH = 33;

const COLUMNS: Columns<Usage> = {
  session_ref: ['uuid', (usage) => usage.sessionRef],
  since: ['timestamptz', (usage) => usage.from],
  until: ['timestamptz', (usage) => usage.to],
  upload_bytes: ['bigint', (usage) => usage.upload],
  download_bytes: ['bigint', (usage) => usage.download],
  device_id: ['integer', (usage) => usage.deviceId],
  reach: ['smallint', ({ from, to }) => Math.ceil(Math.log2(Math.max(1, (to - from) / SECOND)))],
  username: ['text', (usage) => usage.username],
};

type Dated<Row extends Period> = Omit<Row, keyof Period> & Record<keyof Period, Timestamp>;

async function takeOut(manager: EntityManager, sessionRefs: readonly string[]): Promise<Usage[]> {
  if (sessionRefs.length === 0) return [];
  const rows = await manager.query<Dated<Usage>[]>(
    `WITH gone AS (DELETE FROM usage_intervals WHERE session_ref = ANY($1) RETURNING *)
     SELECT session_ref AS "sessionRef", device_id AS "deviceId", username, since AS "from", until AS "to",
       upload_bytes::float8 AS upload, download_bytes::float8 AS download FROM gone`,
    [sessionRefs],
  );
  return rows.map((row) => ({ ...row, from: Number(row.from), to: Number(row.to) }));
}

/**
 * In the transaction that changed the sessions. Whatever was booked for the `outdated` ones is taken back,
 * so a session that is folded again, any number of times, counts once.
 */
export async function rollUpUsage(
  manager: EntityManager,
  added: readonly Usage[],
  outdated: readonly string[],
): Promise<void> {
  const removed = await takeOut(manager, outdated);
  await insert(manager, 'usage_intervals', COLUMNS, added);

  const changes = [
    ...added.map((usage) => ({ usage, sign: 1 as const })),
    ...removed.map((usage) => ({ usage, sign: -1 as const })),
  ].map((change) => ({ ...change, at: floorTo(change.usage.to - 1, QUARTER) }));
  const pages = [...groupBy(changes, ({ usage, at }) => `${usage.deviceId} ${at}`).values()].flatMap(
    (group) => {
      const tally = new Tally();
      for (const { usage, sign } of group)
        tally.add(usage.username ?? '', sign * usage.upload, sign * usage.download);
      return group.slice(0, 1).map(({ usage: { deviceId }, at }) => ({
        topic: 'subscriber' as const,
        kind: 'connection' as const,
        span: FRESH,
        deviceId,
        at,
        entries: tally.entries,
      }));
    },
  );
  await writePages(manager, pages);

  const rates = new RateChanges();
  for (const { usage, sign } of changes) rates.add(usage, sign);
  await rates.write(manager);
}

/** For each name, what the intervals that span a moment had used by then. */
function usedBy(
  manager: EntityManager,
  moment: number,
  deviceId: number | undefined,
): Promise<{ name: string; upload: number; download: number }[]> {
  return run(manager, (p) => {
    const at = p.time(moment);
    const part = (column: string): string =>
      `sum(${column} * date_part('epoch', ${at} - since) / date_part('epoch', until - since))`;
    return `SELECT coalesce(username, '') AS name, ${part('upload_bytes')} AS upload, ${part('download_bytes')} AS download
      FROM generate_series(0, ${LONGEST_REACH}) AS power, LATERAL (
        SELECT * FROM usage_intervals
        WHERE reach = power AND until > ${at} AND until < ${at} + make_interval(secs => 2 ^ power)
          AND since < ${at} AND ${ofDevice(p, deviceId)} OFFSET 0
      ) spanning GROUP BY 1`;
  });
}

/** Upload and download by name, '' for none. Pages book an interval where it ends; the two edges correct that. */
export async function usageByName(
  manager: EntityManager,
  period: Period,
  deviceId: number | undefined,
): Promise<Tally> {
  const tally = new Tally();
  for (const { entries } of await pagesOf(manager, 'subscriber', period, { deviceId })) tally.addAll(entries);
  for (const [moment, sign] of [
    [period.to, 1],
    [period.from, -1],
  ] as const) {
    for (const { name, upload, download } of await usedBy(manager, moment, deviceId))
      tally.add(name, sign * Math.round(upload), sign * Math.round(download));
  }
  return tally;
}

/** One for each step between the boundaries. */
export async function subscriberUsageSeries(
  manager: EntityManager,
  boundaries: readonly number[],
  username: string,
  deviceId: number | undefined,
): Promise<Used[]> {
  const [from = 0, to = 0] = [boundaries[0], boundaries.at(-1)];
  // Intervals within one step are added up here. Those that cross a boundary come apart from the rest.
  const rows = await run<Used & Period & { step: number; crosses: boolean }>(
    manager,
    (
      p,
    ) => `SELECT step, crosses, round(date_part('epoch', min(since)) * 1000) AS "from", round(date_part('epoch', max(until)) * 1000) AS "to",
        date_part('epoch', sum(until - since)) * 1000 AS online, sum(upload_bytes)::float8 AS upload, sum(download_bytes)::float8 AS download
      FROM (
        SELECT *, step > ${stepOf(p, 'since', boundaries)} AS crosses FROM (
          SELECT *, ${stepOf(p, `until - interval '1 millisecond'`, boundaries)} AS step FROM usage_intervals
          WHERE lower(username) = lower(${p.add(username, 'text')}) AND until > ${p.time(from)}
            AND (since < ${p.time(to)} OR until = ${p.time(to)}) AND ${ofDevice(p, deviceId)} OFFSET 0
        ) own OFFSET 0
      ) placed GROUP BY step, crosses, CASE WHEN crosses THEN since END, CASE WHEN crosses THEN until END`,
  );
  const series = boundaries.slice(1).map(() => ({ online: 0, upload: 0, download: 0 }));
  for (const row of rows) {
    const add = (step: number, share: number): void => {
      const used = series[step];
      if (!used) return;
      used.online += row.online * share;
      used.upload += row.upload * share;
      used.download += row.download * share;
    };
    if (row.crosses) spread(boundaries, row, (step, length) => add(step, length / (row.to - row.from)));
    else add(row.step - 1, 1);
  }
  return series;
}
