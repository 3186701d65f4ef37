import { Inject } from '@nestjs/common';
import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { SETTINGS, type Settings } from '#libs/config';
import { Devices } from '#libs/database';
import { iso, networkContains } from '#libs/domain';
import { Counters, type UnknownSender, UNKNOWN_SENDERS_KEPT } from '#libs/queue';

/** Senders that were turned away and still would be, latest first. */
export class ListUnknownSenders extends Query<UnknownSender[]> {}

export const presentSender = (
  sender: UnknownSender,
): Omit<UnknownSender, 'lastSeen'> & { lastSeen: string } => ({
  ...sender,
  lastSeen: iso(sender.lastSeen),
});

@QueryHandler(ListUnknownSenders)
export class ListUnknownSendersHandler implements IQueryHandler<ListUnknownSenders> {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly counters: Counters,
    private readonly devices: Devices,
  ) {}

  async execute(): Promise<UnknownSender[]> {
    const list = await this.devices.current();
    return (await this.counters.unknownSenders(UNKNOWN_SENDERS_KEPT))
      .filter(({ address }) => !list.sendingFrom(address)?.registered)
      .filter(({ address }) => !this.settings.HB_SOURCES.some((each) => networkContains(each, address)));
  }
}
