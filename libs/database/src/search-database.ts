/*
 * Where searches, summaries and exports read: the replica if there is one, and otherwise the primary.
 *
 * The replica is used only once it has replayed all that the primary had when the search began. So its lag may
 * cost a wait, and never a row.
 */
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import { PROCESS_NAME, SETTINGS, type Settings } from '#libs/config';
import { codeOf, InvalidInput, messageOf, SECOND } from '#libs/domain';
import { warnOccasionally, within } from '#libs/telemetry';
import { dataSourceAt } from './open-database';
import { QUERY_CANCELLED, reading } from './sql/transactions';

const CATCH_UP = 2 * SECOND;
const PASSED_OVER_FOR = 10 * SECOND;
/** A standby has its primary's identifier, and positions in the log mean nothing between strangers. */
const IDENTITY = `(SELECT system_identifier FROM pg_control_system()) || ' ' || current_database() AS identity`;

interface WalPosition {
  identity: string;
  /** In bytes of the write-ahead log. Null on a server that replays nothing. */
  lsn: string | null;
}

async function positionOf(database: DataSource, lsn: string): Promise<WalPosition> {
  const [position] = await database.query<[WalPosition]>(`SELECT ${IDENTITY}, ${lsn} - '0/0' AS lsn`);
  return position;
}

/** A replica that froze would not even take the cancellation. */
async function untilAborted<Result>(signal: AbortSignal, work: Promise<Result>): Promise<Result> {
  const aborted = once(signal, 'abort').then(() => signal.throwIfAborted());
  await Promise.race([work, aborted]);
  return work;
}

@Injectable()
export class SearchDatabase implements OnApplicationShutdown {
  private replica?: Promise<DataSource>;
  private passedOverUntil = 0;

  constructor(
    private readonly primary: DataSource,
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(PROCESS_NAME) private readonly name: string,
  ) {}

  /** One snapshot, as `reading` gives. The work may be run a second time. */
  async read<Result>(
    work: (manager: EntityManager) => Promise<Result>,
    limits: { signal: AbortSignal; seconds: number },
  ): Promise<Result> {
    const url = this.settings.DATABASE_REPLICA_URL;
    if (url !== undefined && performance.now() >= this.passedOverUntil) {
      const wanted = await positionOf(this.primary, 'pg_current_wal_flush_lsn()');
      try {
        const replica = await within(CATCH_UP + SECOND, this.caughtUp(url, wanted), null);
        if (!replica) throw new Error('it does not answer');
        limits.signal.throwIfAborted();
        return await untilAborted(limits.signal, reading(replica, work, limits));
      } catch (error) {
        limits.signal.throwIfAborted();
        if (error instanceof InvalidInput || codeOf(error) === QUERY_CANCELLED) throw error;
        this.passedOverUntil = performance.now() + PASSED_OVER_FOR;
        warnOccasionally(
          `replica ${messageOf(error)}`,
          `Searching the primary instead of DATABASE_REPLICA_URL: ${messageOf(error)}`,
        );
      }
    }
    return reading(this.primary, work, limits);
  }

  async onApplicationShutdown(): Promise<void> {
    const closed = this.replica?.then((replica) => replica.destroy()).catch(() => undefined);
    if (closed) await within(SECOND, closed, undefined);
  }

  private async caughtUp(url: string, wanted: WalPosition): Promise<DataSource> {
    const deadline = performance.now() + CATCH_UP;
    const replica = await (this.replica ??= dataSourceAt(url, this.name)
      .initialize()
      .catch((error: unknown) => {
        this.replica = undefined;
        throw error;
      }));
    for (let pause = 5; ; pause = Math.min(2 * pause, 100)) {
      const { identity, lsn } = await positionOf(
        replica,
        'CASE WHEN pg_is_in_recovery() THEN pg_last_wal_replay_lsn() END',
      );
      if (identity !== wanted.identity || lsn === null)
        throw new Error('it is not a streaming replica of the database in DATABASE_URL');
      if (BigInt(lsn) >= BigInt(wanted.lsn ?? 0)) return replica;
      if (performance.now() > deadline) throw new Error(`it is over ${CATCH_UP / SECOND} s behind`);
      await sleep(pause);
    }
  }
}
