import { Module, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { type IntakeRules, SECOND } from '#libs/domain';
import { PublishedRules, routedAs } from '#libs/queue';
import { Repeater } from '#libs/telemetry';
import { DatabaseModule } from '../database.module';
import { CustomFormats } from '../formats/custom-formats';
import { SiteSettingsStore } from '../settings/site-settings-store';
import { DeviceList } from './device-list';

/** Keeps the agents' rules in Redis equal to the database, whoever changed it. Any number may run. */
@Module({ imports: [DatabaseModule], providers: [PublishedRules] })
export class RulePublisherModule implements OnApplicationBootstrap, OnModuleDestroy {
  private turns?: Repeater;

  constructor(
    private readonly database: DataSource,
    private readonly settings: SiteSettingsStore,
    private readonly formats: CustomFormats,
    private readonly published: PublishedRules,
  ) {}

  onApplicationBootstrap(): void {
    this.turns = new Repeater("publish the agents' rules", SECOND, () =>
      this.published.publish(() => this.read()),
    );
  }

  onModuleDestroy(): void {
    // Not awaited: with a server away, a last turn would only hold up the exit.
    void this.turns?.stop();
  }

  private async read(): Promise<IntakeRules> {
    const devices = await DeviceList.snapshot(this.database);
    const senders = devices.all
      .filter(({ registered }) => registered)
      .flatMap(({ sources, sealedSecret }) =>
        sources.filter(({ hostname }) => hostname === '').map(({ address }) => ({ address, sealedSecret })),
      );
    return {
      senders,
      filters: (await this.settings.current()).filters,
      formats: await this.formats.all(),
      routedAs: routedAs(devices.all.map(({ sources }) => sources.map(({ address }) => address))),
    };
  }
}
