import { Client, type QueryResult } from 'pg';

/** A connection keeps its plans for as long as it lives. Later statements are planned at each use. */
const MOST_PREPARED = 150;

/** Plans each query once, and sends together the statements that are given to it in one turn. */
export class PreparingClient extends Client {
  private readonly names = new Map<string, string>();
  private prepared = 0;

  // Of the driver's many signatures, TypeORM uses this one alone.
  override query(...signatures: unknown[]): never;
  override query(text: string, values?: unknown[]): Promise<QueryResult> {
    const { stream } = this.connection;
    stream.cork();
    process.nextTick(() => stream.uncork());
    return super.query({ name: this.nameOf(text), text, values }).catch((error: unknown) => {
      // It may never have been prepared, or a migration may have changed what it returns.
      this.names.delete(text);
      throw error;
    });
  }

  private nameOf(text: string): string | undefined {
    if (!this.names.has(text) && this.prepared < MOST_PREPARED && /^\s*(?:SELECT|WITH)\b/.test(text))
      this.names.set(text, `read ${this.prepared++}`);
    return this.names.get(text);
  }
}
