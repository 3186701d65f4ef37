import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { backfillRollups, compactRollups } from '#libs/database';
import { SECOND } from '#libs/domain';
import { Repeater } from '#libs/telemetry';

/** Compacts roll-ups, and fills them in after an upgrade. Any number of consumers may: they take turns. */
@Injectable()
export class RollupUpkeep implements OnApplicationBootstrap, OnModuleDestroy {
  private loops: Repeater[] = [];

  constructor(private readonly database: DataSource) {}

  onApplicationBootstrap(): void {
    const tasks = { 'compact the roll-ups': compactRollups, 'fill in the roll-ups': backfillRollups };
    this.loops = Object.entries(tasks).map(
      ([what, step]) =>
        new Repeater(what, 2 * SECOND, async (signal) => {
          let more = true;
          while (more && !signal.aborted) more = await step(this.database);
        }),
    );
  }

  async onModuleDestroy(): Promise<void> {
    await Promise.all(this.loops.map((loop) => loop.stop()));
  }
}
