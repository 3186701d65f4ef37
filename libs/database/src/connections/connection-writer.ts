/*
 * Stores connections exactly once, with any number of consumers and any entry coming twice.
 *
 * Complete rows go first, in a transaction of their own: the unique index refuses a repeat, and only what
 * was really inserted is rolled up. Then, one consumer at a time, halves are reconciled with what is
 * stored. That order closes the race between a row and a stray half of it: whichever takes the lock
 * second sees the other committed.
 */
import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import {
  around,
  codeOf,
  type CompleteConnection,
  type ConnectionRecord,
  isComplete,
  isPairedByOrder,
  lastSeen,
  reconcileConnections,
  recordLine,
  SECOND,
  uniqueBy,
  widestSlack,
} from '#libs/domain';
import { warnOccasionally } from '#libs/telemetry';
import { Partitions } from '../partitions';
import { insert, run } from '../sql/parameters';
import { lock, writing } from '../sql/transactions';
import { noteUnreadable, periodsAway } from '../storage/away';
import { withoutArchived } from './archived-rows';
import {
  CONNECTION_COLUMNS,
  type ConnectionRow,
  isLong,
  PUBLIC_SLICE,
  sliceOf,
  toRecord,
} from './connection-table';
import { rollUp } from './daily-totals';
import { copyRows, UNIQUE_VIOLATION } from './move-rows';
import { halvesJoining, rowsRelatedTo } from './related-records';
import { replaceHalves } from './replace-halves';

/** Repeats come in runs, and each COPY that fails on one leaves dead rows behind. */
const EXPECT_REPEATS_FOR = 5 * SECOND;

const isSettled = (record: ConnectionRecord): record is CompleteConnection =>
  isComplete(record) && !isPairedByOrder(record);

@Injectable()
export class ConnectionWriter {
  private expectRepeatsUntil = 0;

  constructor(
    private readonly database: DataSource,
    private readonly partitions: Partitions,
  ) {}

  async write(records: readonly ConnectionRecord[]): Promise<void> {
    if (records.length === 0) return;
    const rows = records.filter(isSettled);
    // A joined row ends where one of its halves does, so these are all the days that can be written to.
    await this.partitions.around(['connections'], records.map(lastSeen), async () => {
      await this.writeRows(rows);
      await this.writing((manager) =>
        this.reconcile(
          manager,
          rows,
          records.filter((record) => !isSettled(record)),
        ),
      );
    });
  }

  /**
   * The lock keeps every day where it is until the end. An archive that cannot be read does not hold up ingest:
   * a repeat then gets in, and maintenance takes it out again.
   */
  private writing(work: (manager: EntityManager) => Promise<void>): Promise<void> {
    return writing(this.database, async (manager) => {
      await manager.query('LOCK TABLE ONLY connections IN ROW EXCLUSIVE MODE');
      const unreadable = noteUnreadable(manager);
      await work(manager);
      for (const reason of unreadable)
        warnOccasionally('archive', `Storing late records unchecked for repeats. ${reason}`);
    });
  }

  private async writeRows(rows: CompleteConnection[]): Promise<void> {
    if (rows.length === 0) return;
    if (Date.now() >= this.expectRepeatsUntil) {
      try {
        return await this.writing(async (manager) => {
          const fresh = await withoutArchived(manager, rows);
          await copyRows(manager, 'connections', fresh);
          await keepLongRows(manager, fresh);
          await rollUp(manager, fresh);
        });
      } catch (error) {
        if (codeOf(error) !== UNIQUE_VIOLATION) throw error;
      }
    }
    await this.writing(async (manager) => {
      const inserted = await insertNewRows(manager, rows);
      if (inserted.length < rows.length) this.expectRepeatsUntil = Date.now() + EXPECT_REPEATS_FOR;
      await rollUp(manager, inserted);
    });
  }

  /** `written` are in the table already. `loose` are halves, and rows that were paired by order. */
  private async reconcile(
    manager: EntityManager,
    written: CompleteConnection[],
    loose: ConnectionRecord[],
  ): Promise<void> {
    await lock(manager, 'halves');
    const superseding = await mayHaveStoredHalves(manager, written);
    const halves = await halvesJoining(manager, [...loose, ...superseding]);
    if (loose.length + halves.length === 0) return;
    const unsettled = [...loose, ...halves.map(({ record }) => record)];
    const rows = uniqueBy([...superseding, ...(await rowsRelatedTo(manager, unsettled))], recordLine);

    const wanted = new Map(
      reconcileConnections([...unsettled, ...rows]).map((record) => [recordLine(record), record]),
    );
    const goneHalves = halves.filter(({ record }) => !wanted.delete(recordLine(record)));
    const goneRows = rows.filter((row) => !wanted.delete(recordLine(row)) && isPairedByOrder(row));
    const added = [...wanted.values()];
    const addedHalves = added.filter((record) => !isComplete(record));

    await replaceHalves(manager, goneHalves, addedHalves);
    for (const row of goneRows) await deleteRow(manager, row);
    const addedRows = await insertNewRows(manager, added.filter(isComplete));
    await rollUp(
      manager,
      [...addedRows, ...addedHalves],
      [...goneRows, ...goneHalves.map(({ record }) => record)],
    );
  }
}

async function insertNewRows(
  manager: EntityManager,
  given: CompleteConnection[],
): Promise<ConnectionRecord[]> {
  const rows = await withoutArchived(manager, given);
  const tail = `ON CONFLICT DO NOTHING RETURNING ${Object.keys(CONNECTION_COLUMNS).join(', ')}`;
  const inserted = await insert<ConnectionRecord, ConnectionRow>(
    manager,
    'connections',
    CONNECTION_COLUMNS,
    rows,
    tail,
  );
  await keepLongRows(manager, rows);
  return inserted.map(toRecord);
}

async function keepLongRows(manager: EntityManager, rows: CompleteConnection[]): Promise<void> {
  await insert(
    manager,
    'long_connections',
    CONNECTION_COLUMNS,
    rows.filter(isLong),
    'ON CONFLICT DO NOTHING',
  );
}

async function deleteRow(manager: EntityManager, row: ConnectionRecord): Promise<void> {
  for (const table of ['connections', 'long_connections']) {
    await run(manager, (p) => {
      const ended = p.time(lastSeen(row));
      return `DELETE FROM ${table} c USING ${p.table('gone', CONNECTION_COLUMNS, [row])}
        WHERE ${sliceOf(PUBLIC_SLICE, 'c.ended')} = ${sliceOf(PUBLIC_SLICE, ended)} AND c.ended = ${ended}
          AND c.public_ip = gone.public_ip AND c.public_port = gone.public_port AND c.fingerprint = gone.fingerprint`;
    });
  }
  if ((await periodsAway(manager, 'connections', around(lastSeen(row), 0))).length > 0)
    await insert(manager, 'withdrawn_connections', CONNECTION_COLUMNS, [row]);
}

/** Only rows that began no later than a stored half of their device can supersede one. Usually few do. */
async function mayHaveStoredHalves(
  manager: EntityManager,
  rows: CompleteConnection[],
): Promise<CompleteConnection[]> {
  if (rows.length === 0) return [];
  const devices = await manager.query<{ id: number; latest: Date | null }[]>(
    `SELECT device.id, (SELECT max(started) FROM connection_halves WHERE device_id = device.id) AS latest
     FROM unnest($1::integer[]) AS device (id)`,
    [[...new Set(rows.map(({ deviceId }) => deviceId))]],
  );
  const latest = new Map(devices.map(({ id, latest }) => [id, Number(latest)]));
  return rows.filter(
    (row) => row.started - widestSlack(row.ended - row.started) <= (latest.get(row.deviceId) ?? 0),
  );
}
