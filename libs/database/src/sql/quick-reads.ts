import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type { PoolClient, PoolConfig } from 'pg';
import { DataSource, type EntityManager } from 'typeorm';
import { PreparingClient } from './preparing-client';
import { together } from './together';
import { READ_TIMEOUT_SECONDS, snapshotSettings } from './transactions';

const POOL: PoolConfig = {
  Client: PreparingClient,
  pipeline: true,
  // One stays open, so that a look-up after a quiet hour finds its plans. Renewal drops those of other days.
  min: 1,
  maxLifetimeSeconds: 1800,
};

/**
 * Connections for the few small queries that every look-up repeats. Planning them costs more than running them, and
 * so does waiting for each in turn. One plan serves all values here: a query of a partitioned table must name its days.
 */
@Injectable()
export class QuickReads implements OnApplicationShutdown {
  private pool?: Promise<DataSource>;

  constructor(private readonly database: DataSource) {}

  /** For a single query. */
  async manager(): Promise<EntityManager> {
    return (await this.open()).manager;
  }

  /** As `reading`, but nothing waits for the transaction to begin or to end. */
  async read<Result>(work: (manager: EntityManager) => Promise<Result>): Promise<Result> {
    const runner = (await this.open()).createQueryRunner();
    const client = (await runner.connect()) as PoolClient;
    try {
      const begun = client.query(
        `BEGIN; SET LOCAL plan_cache_mode = force_generic_plan; ${snapshotSettings(READ_TIMEOUT_SECONDS)}`,
      );
      const [, result] = await together(
        runner.manager,
        () => begun,
        () => work(runner.manager),
      );
      return result;
    } finally {
      // It fails only with the connection, and whoever has that next is served after it.
      client.query('ROLLBACK').catch(() => undefined);
      await runner.release();
    }
  }

  async onApplicationShutdown(): Promise<void> {
    await (await this.pool?.catch(() => undefined))?.destroy();
  }

  /** At first use, since most apps have none. */
  private open(): Promise<DataSource> {
    const { options } = this.database;
    return (this.pool ??= new DataSource({
      ...options,
      migrations: [],
      extra: { ...(options.extra as PoolConfig), ...POOL },
    })
      .initialize()
      .catch((error: unknown) => {
        this.pool = undefined;
        throw error;
      }));
  }
}
