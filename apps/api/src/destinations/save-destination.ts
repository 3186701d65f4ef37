import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { Destinations } from '#libs/database';
import type { Destination, DestinationFields } from '#libs/domain';
import { found } from '../http/path-id';
import { Refusal } from '../http/refusal';
import { requireRoom } from './room';

export class SaveDestination extends Command<Destination> {
  constructor(
    readonly change:
      { id: number; fields: Partial<DestinationFields> } | { id?: never; fields: DestinationFields },
  ) {
    super();
  }
}

@CommandHandler(SaveDestination)
export class SaveDestinationHandler implements ICommandHandler<SaveDestination> {
  constructor(private readonly destinations: Destinations) {}

  execute({ change }: SaveDestination): Promise<Destination> {
    return this.destinations.exclusively(async (all) => {
      const stored = all.find(({ id }) => id === change.id);
      const next =
        change.id === undefined ? change.fields : { ...found(stored, 'destination'), ...change.fields };
      const namesake = all.find(
        (each) => each !== stored && each.name.toLowerCase() === next.name.toLowerCase(),
      );
      if (namesake)
        throw new Refusal(409, `A destination is already named ${namesake.name}.`, { field: 'name' });
      requireRoom(all, [next]);
      const [saved] = await this.destinations.save([next]);
      return found(saved, 'destination');
    });
  }
}
