// DuckDB is loaded at its first use, so a process that never meets the archive pays nothing for it.
import { createRequire } from 'node:module';
import type { DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';

export interface EngineLimits {
  memoryMib: number;
  /** Where a sort that outgrows the memory goes. Without one it fails. */
  scratch?: string;
}

export type EngineRow = Record<string, unknown>;

export const literal = (text: string): string => `'${text.replaceAll("'", "''")}'`;

export const instant = (at: number): string => `to_timestamp(0) + to_milliseconds(${Math.round(at)})`;

export const parquetAt = (file: string): string =>
  `read_parquet(${literal(file)}, hive_partitioning = false)`;

export class Engine {
  private constructor(private readonly instance: DuckDBInstance) {}

  static async open({ memoryMib, scratch = '' }: EngineLimits): Promise<Engine> {
    const { DuckDBInstance } = createRequire(__filename)(
      '@duckdb/node-api',
    ) as typeof import('@duckdb/node-api');
    const engine = new Engine(
      await DuckDBInstance.create(':memory:', {
        autoinstall_known_extensions: 'false',
        autoload_known_extensions: 'false',
        // It would go on serving what it read before a file was damaged, or mended.
        enable_external_file_cache: 'false',
        allocator_background_threads: 'true',
        threads: '2',
        memory_limit: `${memoryMib}MiB`,
        temp_directory: scratch,
      }),
    );
    await engine.all(`SET GLOBAL TimeZone = 'UTC'`);
    return engine;
  }

  all<Row = EngineRow>(sql: string, signal?: AbortSignal): Promise<Row[]> {
    return this.connected(
      signal,
      async (connection) => (await connection.runAndReadAll(sql)).getRowObjectsJS() as Row[],
    );
  }

  /** For a result of any size. */
  inBatches<Row>(sql: string, size: number, take: (rows: Row[]) => Promise<void>): Promise<void> {
    return this.connected(undefined, async (connection) => {
      const batch: Row[] = [];
      for await (const rows of (await connection.stream(sql)).yieldRowObjectJs()) {
        if (batch.push(...(rows as Row[])) >= size) await take(batch.splice(0));
      }
      if (batch.length > 0) await take(batch);
    });
  }

  close(): void {
    this.instance.closeSync();
  }

  private async connected<Result>(
    signal: AbortSignal | undefined,
    work: (connection: DuckDBConnection) => Promise<Result>,
  ): Promise<Result> {
    const connection = await this.instance.connect();
    const interrupt = (): void => connection.interrupt();
    signal?.addEventListener('abort', interrupt);
    try {
      signal?.throwIfAborted();
      return await work(connection);
    } catch (error) {
      signal?.throwIfAborted();
      throw error;
    } finally {
      signal?.removeEventListener('abort', interrupt);
      connection.closeSync();
    }
  }
}

const READING_MIB = 512;
let shared: Promise<Engine> | undefined;

/** One for all of a process's reads. */
export const readingEngine = (): Promise<Engine> => (shared ??= Engine.open({ memoryMib: READING_MIB }));
