import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import { codeOf, DAY, floorTo, iso, type TimeRange } from '#libs/domain';
import { lock } from './sql/transactions';

export type PartitionedTable = 'connections' | 'accounting_records' | 'sessions';

interface Partition extends TimeRange {
  name: string;
}

function partitionFor(table: PartitionedTable, day: number): Partition {
  if (table !== 'sessions') {
    return { name: `${table}_${iso(day).slice(0, 10).replaceAll('-', '')}`, from: day, to: day + DAY };
  }
  const year = new Date(day).getUTCFullYear();
  return { name: `${table}_${year}`, from: Date.UTC(year, 0), to: Date.UTC(year + 1, 0) };
}

export const partitionName = (table: PartitionedTable, at: number): string =>
  partitionFor(table, floorTo(at, DAY)).name;

const NO_PARTITION = '23514';

/** Makes partitions on demand, cut at UTC midnight. There is no default partition. */
@Injectable()
export class Partitions {
  private readonly known = new Set<string>();

  constructor(private readonly database: DataSource) {}

  /** Runs a write once the partitions for its times exist. */
  async around<Result>(
    tables: PartitionedTable[],
    times: Iterable<number>,
    write: () => Promise<Result>,
  ): Promise<Result> {
    const days = new Set<number>();
    for (const at of times) days.add(floorTo(at, DAY));
    const attempt = async (): Promise<Result> => {
      await this.create(tables, days);
      return write();
    };
    return attempt().catch((error: unknown) => {
      if (codeOf(error) !== NO_PARTITION) throw error;
      // One that we remembered has been archived or detached.
      this.known.clear();
      return attempt();
    });
  }

  async create(
    tables: readonly PartitionedTable[],
    days: ReadonlySet<number> | readonly number[],
  ): Promise<void> {
    for (const table of tables) for (const day of days) await this.ensure(table, partitionFor(table, day));
  }

  private async ensure(table: PartitionedTable, { name, from, to }: Partition): Promise<void> {
    if (this.known.has(name)) return;
    await this.database.transaction(async (manager) => {
      await lock(manager, 'schema');
      const found = await manager.query<unknown[]>(
        'SELECT FROM pg_class WHERE relname = $1 AND pg_table_is_visible(oid)',
        [name],
      );
      if (found.length > 0) return;
      // Unlike PARTITION OF, creating and then attaching does not stop the parent's readers and writers.
      await manager.query(`
        SET LOCAL lock_timeout = '5s';
        CREATE TABLE ${name} (LIKE ${table} INCLUDING ALL);
        ALTER TABLE ${table} ATTACH PARTITION ${name} FOR VALUES FROM ('${iso(from)}') TO ('${iso(to)}')`);
    });
    this.known.add(name);
  }
}

/** The days in a range that have a partition, latest first. */
export async function partitionDays(
  manager: EntityManager,
  table: Exclude<PartitionedTable, 'sessions'>,
  { from, to }: TimeRange,
): Promise<number[]> {
  const partitions = await manager.query<{ name: string }[]>(
    `SELECT inhrelid::regclass::text AS name FROM pg_inherits WHERE inhparent = '${table}'::regclass`,
  );
  return partitions
    .map(({ name }) => Date.parse(name.replace(/^.*_(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3')))
    .filter((day) => day + DAY > from && day <= to)
    .sort((a, b) => b - a);
}

export const connectionDays = (manager: EntityManager, range: TimeRange): Promise<number[]> =>
  partitionDays(manager, 'connections', range);
