import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { SETTINGS, type Settings } from '#libs/config';
import { MINUTE } from '#libs/domain';
import { Maintainer } from '#libs/maintenance';
import { Repeater } from '#libs/telemetry';

const LOOK_EVERY_MS = 300;

/** Queues the routine at start and then at intervals, and carries out whatever is queued. */
@Injectable()
export class Schedule implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly maintainer: Maintainer;
  private turns?: Repeater;
  private dueAt = 0;

  constructor(
    database: DataSource,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {
    this.maintainer = new Maintainer(database, settings);
  }

  onApplicationBootstrap(): void {
    this.turns = new Repeater('run maintenance', LOOK_EVERY_MS, async (signal) => {
      const minutes = this.settings.HB_MAINTENANCE_MINUTES;
      if (minutes > 0 && Date.now() >= this.dueAt) {
        await this.maintainer.runs.request({
          action: 'maintain',
          period: null,
          dryRun: false,
          requestedBy: null,
        });
        this.dueAt = Date.now() + minutes * MINUTE;
      }
      await this.maintainer.workOff(signal);
    });
  }

  async onModuleDestroy(): Promise<void> {
    await this.turns?.stop();
  }
}
