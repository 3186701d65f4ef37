import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { newSecret, Vault } from '#libs/config';
import { type AlertChannel, AlertChannels } from '#libs/database';
import { type AlertTarget, type EmailTarget, InvalidInput } from '#libs/domain';
import { type Principal, requireHeld } from '../access/principal';
import { found } from '../http/path-id';
import { Refusal } from '../http/refusal';
import type { ChannelOrder } from './channels.dto';

const MOST_CHANNELS = 20;

export interface Saved {
  channel: AlertChannel;
  /** If one was made for it. */
  secret?: string;
}

interface Addressed {
  target: AlertTarget;
  sealedSecret: string | null;
  secret?: string;
}

export class SaveChannel extends Command<Saved> {
  constructor(
    readonly caller: Principal,
    readonly order: ChannelOrder,
    readonly id?: number,
  ) {
    super();
  }
}

const loginOf = ({ host, port, username }: EmailTarget): string => JSON.stringify([host, port, username]);

@CommandHandler(SaveChannel)
export class SaveChannelHandler implements ICommandHandler<SaveChannel> {
  constructor(
    private readonly channels: AlertChannels,
    private readonly vault: Vault,
  ) {}

  execute({ caller, order, id }: SaveChannel): Promise<Saved> {
    return this.channels.exclusively(async (all) => {
      const before =
        id === undefined
          ? undefined
          : found(
              all.find((each) => each.id === id),
              'channel',
            );
      if (order.namesSubscribers)
        requireHeld(caller, ['search.run'], 'A channel that names subscribers needs');
      if (all.some((each) => each !== before && each.name.toLowerCase() === order.name.toLowerCase()))
        throw new Refusal(409, `A channel is already named ${order.name}.`, { field: 'name' });
      if (!before && all.length >= MOST_CHANNELS)
        throw new Refusal(409, `There can be ${MOST_CHANNELS} channels. Delete one first.`);
      const { secret, ...addressed } = this.addressed(order, before);
      const fields = { ...order, ...addressed };
      if (before) await this.channels.replace(before.id, fields);
      const saved = await this.channels.withId(before?.id ?? (await this.channels.add(fields)));
      return { channel: found(saved, 'channel'), secret };
    });
  }

  private addressed({ webhook, email, syslog }: ChannelOrder, before?: AlertChannel): Addressed {
    if ([webhook, email, syslog].filter(Boolean).length === 1) {
      if (webhook) return this.webhook(webhook, before);
      if (email) return this.email(email, before);
      if (syslog) return { target: { kind: 'syslog', ...syslog }, sealedSecret: null };
    }
    throw new InvalidInput('body', 'must hold exactly one of webhook, email and syslog');
  }

  private webhook(
    { secret: given, ...urls }: NonNullable<ChannelOrder['webhook']>,
    before?: AlertChannel,
  ): Addressed {
    const target = { kind: 'webhook' as const, ...urls };
    if (given !== undefined) return { target, sealedSecret: this.vault.seal(given) };
    if (before?.target.kind === 'webhook') return { target, sealedSecret: before.sealedSecret };
    const secret = newSecret();
    return { target, sealedSecret: this.vault.seal(secret), secret };
  }

  private email(
    { password, ...server }: NonNullable<ChannelOrder['email']>,
    before?: AlertChannel,
  ): Addressed {
    const target = { kind: 'email' as const, ...server };
    if (target.username === null) {
      if (password !== undefined) throw new InvalidInput('email.username', 'is required with a password');
      return { target, sealedSecret: null };
    }
    if (target.security === 'none')
      throw new InvalidInput(
        'email.security',
        'must be starttls or tls, or the password would be sent in the clear',
      );
    if (password !== undefined) return { target, sealedSecret: this.vault.seal(password) };
    // Otherwise a stored password could be read by sending it to a server of one's own.
    if (before?.target.kind !== 'email' || loginOf(before.target) !== loginOf(target))
      throw new InvalidInput('email.password', 'is required for a new server or user name');
    return { target, sealedSecret: before.sealedSecret };
  }
}
