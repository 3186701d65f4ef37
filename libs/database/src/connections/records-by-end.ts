import type { EntityManager } from 'typeorm';
import {
  type ConnectionRecord,
  DAY,
  type Entry,
  floorTo,
  groupBy,
  kindLetter,
  MINUTE,
  QUARTER,
  type QuarterOf,
  uniqueBy,
} from '#libs/domain';
import { type Columns, type Parameters, run, sqlTime } from '../sql/parameters';
import { archivedAtPrivate } from './archived-rows';
import {
  type ConnectionRow,
  endedIn,
  interval,
  PRIVATE_SLICE,
  PUBLIC_SLICE,
  ROW,
  toRecord,
} from './connection-table';

const ROWS_AT_ONCE = 20_000;

/** Every row that ended, and every half that was last seen, in one slice of the public index. Once a transaction. */
export async function* recordsOfSlice(
  manager: EntityManager,
  slice: number,
): AsyncGenerator<ConnectionRecord[]> {
  const start = `timestamptz '${sqlTime(slice)}'`;
  const seen = `c.seen >= ${start} AND c.seen < ${start} + ${interval(PUBLIC_SLICE)}`;
  await manager.query(`DECLARE slice_records CURSOR FOR
    SELECT ${ROW} FROM connections c WHERE ${endedIn(PUBLIC_SLICE, start)}
    UNION ALL SELECT ${ROW} FROM connection_halves c WHERE c.ended IS NULL AND ${seen}
    UNION ALL SELECT ${ROW} FROM connection_halves c WHERE c.ended IS NOT NULL AND ${seen}`);
  for (;;) {
    const rows = await manager.query<ConnectionRow[]>(`FETCH ${ROWS_AT_ONCE} FROM slice_records`);
    if (rows.length === 0) return;
    yield rows.map(toRecord);
  }
}

/** A quarter of an hour of one private address, with a bit for each minute in which a record ended. */
interface Wanted extends QuarterOf {
  privateIp: string;
  minutes: number;
}

const COLUMNS: Columns<Wanted> = {
  address: ['inet', (wanted) => wanted.privateIp],
  quarter: ['timestamptz', (wanted) => wanted.at],
  minutes: ['integer', (wanted) => wanted.minutes],
  device_id: ['integer', (wanted) => wanted.deviceId],
  kind: ['"char"', kindLetter],
};

const IS_WANTED = 'c.private_ip = address AND c.device_id = wanted.device_id AND c.kind = wanted.kind';
const MINUTES = Array.from({ length: QUARTER / MINUTE }, (_, minute) => minute);

/** A query a day for the rows in PostgreSQL, so that each is planned for one partition. Later days first. */
const rowsByDay = (quarters: readonly Wanted[]): ((p: Parameters) => string)[] =>
  [
    ...groupBy(
      quarters.toSorted((a, b) => b.at - a.at),
      ({ at }) => floorTo(at, DAY),
    ),
  ].map(
    ([day, wanted]) =>
      (p) => `SELECT c.* FROM ${p.table('wanted', COLUMNS, wanted)}, LATERAL (
          SELECT quarter + minute * ${interval(MINUTE)} AS slice FROM generate_series(0, ${MINUTES.length - 1}) minute
          WHERE minutes & (1 << minute) <> 0 OFFSET 0
        ) slices, LATERAL (
          SELECT ${ROW} FROM connections c
          WHERE ${endedIn(PRIVATE_SLICE, 'slice')} AND ${IS_WANTED}
            AND c.ended >= ${p.time(day)} AND c.ended < ${p.time(day + DAY)} OFFSET 0
        ) c`,
  );

/**
 * The rows and halves of those quarters; at most `limit`, and later days first. The archive also gives those of
 * other devices. Of the quarters in `tallied`, what `tallyOfQuarters` counts is left out.
 */
export async function recordsOfQuarters(
  manager: EntityManager,
  quarters: readonly Wanted[],
  limit: number,
  tallied: ReadonlySet<Wanted> = new Set(),
): Promise<ConnectionRecord[]> {
  if (quarters.length === 0) return [];
  let rows = await run<ConnectionRow>(
    manager,
    (p) => `SELECT c.* FROM ${p.table('wanted', COLUMNS, quarters)}, LATERAL (
      SELECT ${ROW} FROM connection_halves c
      WHERE ${IS_WANTED} AND c.seen >= quarter AND c.seen < quarter + ${interval(QUARTER)} OFFSET 0
    ) c LIMIT ${limit}`,
  );
  for (const query of rowsByDay(quarters.filter((quarter) => !tallied.has(quarter))))
    rows = rows.concat(await run<ConnectionRow>(manager, (p) => `${query(p)} LIMIT ${limit - rows.length}`));
  const probes = quarters.flatMap(({ privateIp: ip, at, minutes }) =>
    MINUTES.filter((minute) => minutes & (1 << minute)).map((minute) => ({
      ip,
      from: at + minute * MINUTE,
      to: at + (minute + 1) * MINUTE - 1,
    })),
  );
  const archived = await archivedAtPrivate(
    manager,
    uniqueBy(probes, ({ ip, from }) => `${ip} ${from}`),
    limit - rows.length,
  );
  return [...rows.map(toRecord), ...archived];
}

/** The first part of a topic's key, as `ConnectionTallies` writes it. The port follows. */
const KEYS = { destination: ['destination_ip', 'host(destination_ip)'], service: ['protocol', 'protocol'] };

/** Adds up at most `limit` of the quarters' rows in PostgreSQL, which is several times quicker than reading them. */
export async function tallyOfQuarters(
  manager: EntityManager,
  topic: keyof typeof KEYS,
  quarters: readonly Wanted[],
  limit: number,
): Promise<{ entries: Entry[]; rows: number }> {
  const [column, text] = KEYS[topic];
  const days: Entry[][] = [];
  let rows = 0;
  for (const query of rowsByDay(quarters)) {
    const [day] = await run<{ entries: Entry[] | null; rows: number | null }>(
      manager,
      (
        p,
      ) => `SELECT json_agg(json_build_array(key, connections, bytes)) FILTER (WHERE key IS NOT NULL) AS entries,
          sum(connections)::integer AS rows
        FROM (
          SELECT ${text} || ' ' || coalesce(destination_port::text, '') AS key, count(*) AS connections,
            coalesce(sum(bytes), 0) AS bytes
          FROM (${query(p)} LIMIT ${limit - rows}) c GROUP BY ${column}, destination_port
        ) keys`,
    );
    days.push(day?.entries ?? []);
    rows += day?.rows ?? 0;
  }
  return { entries: days.flat(), rows };
}
