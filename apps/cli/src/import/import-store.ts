/*
 * Takes an import's records to PostgreSQL through the consumers' own writers, which refuse repeats.
 *
 * It goes round the queue on purpose. Reading waits for writing, so no backlog builds up in Redis and live traffic
 * never stands behind years of history; and old records stay out of the live counts and the measure of clocks.
 */
import type { DataSource } from 'typeorm';
import type { Vault } from '#libs/config';
import {
  ConnectionWriter,
  DestinationPolicy,
  Partitions,
  raiseMinutes,
  SessionWriter,
  withoutRetold,
  writePortBlocks,
} from '#libs/database';
import type { ConnectionRecord, PortBlockEvent, ReceivedAccounting } from '#libs/domain';
import { persist } from '#libs/telemetry';
import { MinuteCounts } from './minute-counts';
import { WaitingHalves } from './waiting-halves';

const CONNECTIONS_PER_WRITE = 5000;
/** Fewer, since a write holds locks that live accounting needs. */
const ACCOUNTING_PER_WRITE = 1000;
const MOST_WAITING = 200_000;

export class ImportStore {
  minutes = new MinuteCounts();
  readonly blocks: PortBlockEvent[] = [];
  readonly accounting: ReceivedAccounting[] = [];
  private readonly connections: ConnectionRecord[] = [];
  private readonly waiting = new WaitingHalves();
  private readonly connectionWriter: ConnectionWriter;
  private readonly sessionWriter: SessionWriter;
  private readonly destinations: DestinationPolicy;

  constructor(
    private readonly database: DataSource,
    vault: Vault,
    private readonly dryRun: boolean,
  ) {
    const partitions = new Partitions(database);
    this.connectionWriter = new ConnectionWriter(database, partitions);
    this.sessionWriter = new SessionWriter(database, partitions);
    this.destinations = new DestinationPolicy(database, vault);
  }

  addConnection(record: ConnectionRecord): void {
    if (!this.dryRun) this.connections.push(...this.waiting.add(record));
  }

  async writeIfFull(): Promise<void> {
    const most = CONNECTIONS_PER_WRITE;
    this.connections.push(...this.waiting.release(MOST_WAITING, most));
    const held = this.connections.length + this.blocks.length + this.minutes.unsaved;
    if (held >= most || this.accounting.length >= ACCOUNTING_PER_WRITE) await this.write();
  }

  /** Each file counts its own minutes, so that a copy of it among the others adds nothing. */
  async endFile(): Promise<void> {
    await this.write();
    this.minutes = new MinuteCounts();
  }

  /** Leaves nothing in memory. */
  async writeAll(): Promise<void> {
    do await this.write();
    while (this.connections.push(...this.waiting.release(0, CONNECTIONS_PER_WRITE)) > 0);
  }

  private async write(): Promise<void> {
    const { manager } = this.database;
    const connections = this.connections.splice(0);
    const accounting = this.accounting.splice(0);
    const blocks = this.blocks.splice(0);
    const minutes = this.minutes.takeChanged();
    if (this.dryRun) return;
    await persist('store the import', async () => {
      await this.connectionWriter.write(await this.destinations.apply(connections));
      await this.sessionWriter.write(await withoutRetold(manager, accounting));
      await writePortBlocks(manager, blocks);
      await raiseMinutes(manager, minutes);
    });
  }
}
