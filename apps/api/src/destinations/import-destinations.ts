import { isDeepStrictEqual } from 'node:util';
import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { Destinations } from '#libs/database';
import { type Destination, type DestinationFields, portsText } from '#libs/domain';
import type { ImportOptions, Step } from '#libs/imports';
import { ADDRESSES_PREVIEWED, type ImportReport } from './destinations.dto';
import type { DestinationsRead, Listed } from './read-destination-file';
import { requireRoom } from './room';

export class ImportDestinations extends Command<ImportReport> {
  constructor(
    readonly read: DestinationsRead,
    readonly options: ImportOptions,
  ) {
    super();
  }
}

function plan(listed: Listed[], all: readonly Destination[]): Step<DestinationFields>[] {
  const byName = new Map(all.map((each) => [each.name.toLowerCase(), each]));
  return listed.map((given) => {
    const stored = byName.get(given.name.toLowerCase());
    if (!stored) return { action: 'create', next: { category: null, ports: [], ...given } };
    const next = { ...stored, ...given };
    return { action: isDeepStrictEqual(next, stored) ? 'unchanged' : 'update', next };
  });
}

/** A name that is stored takes the file's values. Destinations that the file does not name stay. */
@CommandHandler(ImportDestinations)
export class ImportDestinationsHandler implements ICommandHandler<ImportDestinations> {
  constructor(private readonly destinations: Destinations) {}

  execute({ read: { file, listed }, options }: ImportDestinations): Promise<ImportReport> {
    return this.destinations.exclusively((all) => {
      const steps = plan(listed, all);
      requireRoom(
        all,
        steps.map(({ next }) => next),
      );
      return file.apply(steps, options, {
        save: (changed) => this.destinations.save(changed),
        show: ({ name, category, addresses, ports }) => ({
          name,
          category,
          addresses: addresses.slice(0, ADDRESSES_PREVIEWED),
          addressCount: addresses.length,
          ports: ports.map(portsText),
        }),
      });
    });
  }
}
