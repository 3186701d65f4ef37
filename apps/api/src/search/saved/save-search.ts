import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { z } from 'zod';
import { type SavedSearch, SavedSearches, type SavedSearchFields } from '#libs/database';
import { InvalidInput, iso } from '#libs/domain';
import { found } from '../../http/path-id';
import { Refusal } from '../../http/refusal';
import { invalidInput } from '../../http/validation';
import { connectionFilter, sessionFilter } from '../filters.dto';

const MOST_FOR_A_USER = 100;

export class SaveSearch extends Command<SavedSearch> {
  constructor(
    readonly userId: number,
    readonly change:
      { id: number; fields: Partial<SavedSearchFields> } | { id?: never; fields: SavedSearchFields },
  ) {
    super();
  }
}

/** What is saved must be fit to run. */
function check({ kind, filter, lastSeconds }: SavedSearchFields): void {
  if (lastSeconds !== null && (filter.from ?? filter.to) !== undefined)
    throw new InvalidInput('lastSeconds', 'must be null where the filter has from or to');
  const range = lastSeconds === null ? {} : { from: iso(0), to: iso(0) };
  const { error } = z
    .object({ filter: kind === 'connections' ? connectionFilter : sessionFilter })
    .safeParse({ filter: { ...filter, ...range } });
  if (error) throw invalidInput(error);
}

@CommandHandler(SaveSearch)
export class SaveSearchHandler implements ICommandHandler<SaveSearch> {
  constructor(private readonly searches: SavedSearches) {}

  execute({ userId, change }: SaveSearch): Promise<SavedSearch> {
    return this.searches.exclusively(userId, async (own) => {
      const stored = own.find(({ id }) => id === change.id);
      const next =
        change.id === undefined ? change.fields : { ...found(stored, 'saved search'), ...change.fields };
      check(next);
      const others = own.filter((each) => each !== stored);
      if (others.some(({ name }) => name.toLowerCase() === next.name.toLowerCase()))
        throw new Refusal(409, `You already have a search named ${next.name}.`, { field: 'name' });
      if (others.length >= MOST_FOR_A_USER)
        throw new Refusal(422, `A user can keep ${MOST_FOR_A_USER} searches. Delete one first.`);
      return found(await this.searches.save(userId, next, change.id), 'saved search');
    });
  }
}
