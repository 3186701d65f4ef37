import type { EntityManager } from 'typeorm';
import { type ConnectionRecord, DAY, floorTo, groupBy, MINUTE, QUARTER, uniqueBy } from '#libs/domain';
import { type Columns, run, sqlTime } from '../sql/parameters';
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
interface Wanted {
  privateIp: string;
  at: number;
  minutes: number;
}

const COLUMNS: Columns<Omit<Wanted, 'minutes'>> = {
  address: ['inet', (wanted) => wanted.privateIp],
  slice: ['timestamptz', (wanted) => wanted.at],
};

const keyOf = ({ privateIp, at }: Omit<Wanted, 'minutes'>): string => `${privateIp} ${at}`;

/** The rows and halves of those quarters, from every device; at most `limit`, and later days first. */
export async function recordsOfQuarters(
  manager: EntityManager,
  quarters: readonly Wanted[],
  limit: number,
): Promise<ConnectionRecord[]> {
  if (quarters.length === 0) return [];
  let rows = await run<ConnectionRow>(
    manager,
    (p) => `SELECT c.* FROM ${p.table('wanted', COLUMNS, uniqueBy(quarters, keyOf))}, LATERAL (
      SELECT ${ROW} FROM connection_halves c
      WHERE c.private_ip = address AND c.seen >= slice AND c.seen < slice + ${interval(QUARTER)} OFFSET 0
    ) c LIMIT ${limit}`,
  );
  const minutes = quarters.flatMap(({ privateIp, at, minutes }) =>
    Array.from({ length: QUARTER / MINUTE }, (_, minute) => minute)
      .filter((minute) => minutes & (1 << minute))
      .map((minute) => ({ privateIp, at: at + minute * MINUTE })),
  );
  const days = groupBy(
    uniqueBy(minutes, keyOf).sort((a, b) => b.at - a.at),
    ({ at }) => floorTo(at, DAY),
  );
  // A statement a day, so that each is planned for one partition.
  for (const [day, wanted] of days) {
    rows = rows.concat(
      await run<ConnectionRow>(
        manager,
        (p) => `SELECT c.* FROM ${p.table('wanted', COLUMNS, wanted)}, LATERAL (
          SELECT ${ROW} FROM connections c
          WHERE ${endedIn(PRIVATE_SLICE, 'slice')} AND c.private_ip = address
            AND c.ended >= ${p.time(day)} AND c.ended < ${p.time(day + DAY)} OFFSET 0
        ) c LIMIT ${limit - rows.length}`,
      ),
    );
  }
  const probes = [...days.values()]
    .flat()
    .map(({ privateIp, at }) => ({ ip: privateIp, from: at, to: at + MINUTE - 1 }));
  return [...rows.map(toRecord), ...(await archivedAtPrivate(manager, probes, limit - rows.length))];
}
