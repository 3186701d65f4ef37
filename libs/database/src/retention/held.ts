import type { EntityManager } from 'typeorm';
import { lock } from '../sql/transactions';

/** By how much corrections can set two devices' stored times apart. */
export const CLOCK_MARGIN = `(SELECT coalesce(max(abs(offset_seconds)), 0) * interval '2 seconds' FROM clock_corrections)`;

/** The holds in force, as table `h`. Each keeps the whole UTC days that it touches. */
export const HOLDS = `(
  SELECT id, lower(username) AS username, tstzrange(date_trunc('day', lower(during) - ${CLOCK_MARGIN}, 'UTC'),
    date_trunc('day', upper(during) + ${CLOCK_MARGIN}, 'UTC') + interval '24 hours') AS during
  FROM legal_holds WHERE released_at IS NULL
) h`;

/** That a hold keeps the record of a private address which lasted from one moment to another. */
export const isHeld = (address: string, from: string, to: string): string => `EXISTS (
  SELECT FROM ${HOLDS} WHERE h.during && tstzrange(${from}, ${to}, '[]') AND (h.username IS NULL OR EXISTS (
    SELECT FROM address_intervals i WHERE i.network >>= ${address} AND lower(i.username) = h.username
      AND i.during && tstzrange(${from} - interval '1 minute' - ${CLOCK_MARGIN}, ${to} + interval '1 minute' + ${CLOCK_MARGIN}, '[]'))))`;

export interface HoldInForce {
  id: number;
  username: string | null;
  from: number;
  to: number;
}

/** The holds as a run of retention found them. It deletes nothing once another has been placed. */
export class HoldsInForce {
  private constructor(readonly all: readonly HoldInForce[]) {}

  static async load(manager: EntityManager): Promise<HoldsInForce> {
    const rows = await manager.query<{ id: number; username: string | null; from: Date; to: Date }[]>(
      `SELECT id, username, lower(during) AS "from", upper(during) AS "to" FROM ${HOLDS} ORDER BY id`,
    );
    return new HoldsInForce(rows.map((row) => ({ ...row, from: Number(row.from), to: Number(row.to) - 1 })));
  }

  /** For what can only be cut from its oldest end. */
  before(cutoff: number): number {
    return Math.min(cutoff, ...this.all.map(({ from }) => from));
  }

  /** Call it in each transaction that deletes. A new hold then waits for that to end. */
  async confirm(manager: EntityManager): Promise<void> {
    await lock(manager, 'holds');
    const known = new Set(this.all.map(({ id }) => id));
    if ((await HoldsInForce.load(manager)).all.some(({ id }) => !known.has(id)))
      throw new Error('A legal hold was placed meanwhile, so deleting has stopped until the next run');
  }
}

/** One run of retention for one kind of record: what is older than `cutoff` goes. */
export interface Expiry {
  manager: EntityManager;
  holds: HoldsInForce;
  cutoff: number;
  signal: AbortSignal;
}

export function deleting<Result>(
  { manager, holds, signal }: Expiry,
  work: (manager: EntityManager) => Promise<Result>,
): Promise<Result> {
  signal.throwIfAborted();
  return manager.transaction(async (inside) => {
    await holds.confirm(inside);
    return work(inside);
  });
}

const ROWS_AT_ONCE = 10_000;

export async function countOf(manager: EntityManager, rows: string): Promise<number> {
  const [row] = await manager.query<{ count: string }[]>(`SELECT count(*) AS count FROM ${rows}`);
  return Number(row?.count);
}

export interface Deletion {
  /** A statement that may read the deleted rows, as `gone`. */
  after?: string;
  order?: string;
}

/**
 * Deletes the rows `c` of a table that meet a condition, in short transactions. They are found in one pass, as
 * those that stay would otherwise be read again for every batch.
 */
export async function deleteWhere(
  expiry: Expiry,
  table: string,
  condition: string,
  { after, order }: Deletion = {},
): Promise<number> {
  const { manager } = expiry;
  let deleted = 0;
  await manager.query(
    `DECLARE expired CURSOR WITH HOLD FOR SELECT c.ctid::text AS place FROM ${table} c WHERE ${condition} ${order ? `ORDER BY ${order}` : ''}`,
  );
  try {
    for (;;) {
      const places = await manager.query<{ place: string }[]>(`FETCH ${ROWS_AT_ONCE} FROM expired`);
      if (places.length === 0) return deleted;
      // The condition is put again, since a place may have come to hold another row.
      const [done] = await deleting(expiry, (inside) =>
        inside.query<{ count: number }[]>(
          `WITH gone AS (DELETE FROM ${table} c WHERE c.ctid = ANY($1::tid[]) AND ${condition} RETURNING c.*)
            ${after ? `, followed AS (${after})` : ''} SELECT count(*)::integer AS count FROM gone`,
          [places.map(({ place }) => place)],
        ),
      );
      deleted += done?.count ?? 0;
    }
  } finally {
    await manager.query('CLOSE expired');
  }
}
