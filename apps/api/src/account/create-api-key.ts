import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { type ApiKey, ApiKeys, Users } from '#libs/database';
import { type Principal, requireHeld } from '../access/principal';
import { Refusal } from '../http/refusal';
import type { NewApiKey } from './api-keys.dto';

/** For each user. */
const MOST_KEYS = 50;

export class CreateApiKey extends Command<{ token: string; key: ApiKey }> {
  constructor(
    readonly caller: Principal,
    readonly given: NewApiKey,
  ) {
    super();
  }
}

@CommandHandler(CreateApiKey)
export class CreateApiKeyHandler implements ICommandHandler<CreateApiKey> {
  constructor(
    private readonly keys: ApiKeys,
    private readonly users: Users,
  ) {}

  async execute({ caller, given }: CreateApiKey): Promise<{ token: string; key: ApiKey }> {
    const { name, permissions, expiresAt } = given;
    // A key that made keys would outlive its own revocation.
    if (caller.signInId === null)
      throw new Refusal(403, 'An API key cannot make another. Sign in with a password.');
    requireHeld(caller, permissions, 'The key would have');
    await this.users.takeTurn();
    const others = await this.keys.of(caller.userId);
    if (others.length >= MOST_KEYS)
      throw new Refusal(409, `A user can have ${MOST_KEYS} keys. Revoke one first.`);
    if (others.some((other) => other.name.toLowerCase() === name.toLowerCase()))
      throw new Refusal(409, 'You already have a key of this name.', { field: 'name' });
    return this.keys.create(caller.userId, {
      name,
      permissions,
      expiresAt: expiresAt ? new Date(expiresAt) : null,
    });
  }
}
