import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { SignIns, SiteSettingsStore } from '#libs/database';
import type { SiteSettings, SiteSettingsChange } from '#libs/domain';

export class ChangeSettings extends Command<SiteSettings> {
  constructor(readonly change: SiteSettingsChange) {
    super();
  }
}

@CommandHandler(ChangeSettings)
export class ChangeSettingsHandler implements ICommandHandler<ChangeSettings> {
  constructor(
    private readonly settings: SiteSettingsStore,
    private readonly signIns: SignIns,
  ) {}

  async execute({ change }: ChangeSettings): Promise<SiteSettings> {
    if (change.signIn) await this.signIns.forgetEnded();
    return this.settings.change(change);
  }
}
