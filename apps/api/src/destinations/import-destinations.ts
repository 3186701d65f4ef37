import { isDeepStrictEqual } from 'node:util';
import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { Destinations } from '#libs/database';
import { type Destination, type DestinationFields, portsText } from '#libs/domain';
import { Refusal } from '../http/refusal';
import { ADDRESSES_PREVIEWED, type ImportReport, MOST_REPORTED } from './destinations.dto';
import type { DestinationsRead, Listed } from './read-destination-file';
import { requireRoom } from './room';

export class ImportDestinations extends Command<ImportReport> {
  constructor(
    readonly file: DestinationsRead,
    readonly options: { dryRun: boolean; skipBadRows: boolean },
  ) {
    super();
  }
}

type Previewed = ImportReport['preview'][number];

interface Step {
  action: Previewed['action'];
  next: DestinationFields & { id?: number };
}

function plan(listed: Listed[], all: readonly Destination[]): Step[] {
  const byName = new Map(all.map((each) => [each.name.toLowerCase(), each]));
  return listed.map((given) => {
    const stored = byName.get(given.name.toLowerCase());
    if (!stored) return { action: 'create', next: { category: null, ports: [], ...given } };
    const next = { ...stored, ...given };
    return { action: isDeepStrictEqual(next, stored) ? 'unchanged' : 'update', next };
  });
}

const preview = ({ action, next: { name, category, addresses, ports } }: Step): Previewed => ({
  action,
  name,
  category,
  addresses: addresses.slice(0, ADDRESSES_PREVIEWED),
  addressCount: addresses.length,
  ports: ports.map(portsText),
});

/** A name that is stored takes the file's values. Destinations that the file does not name stay. */
@CommandHandler(ImportDestinations)
export class ImportDestinationsHandler implements ICommandHandler<ImportDestinations> {
  constructor(private readonly destinations: Destinations) {}

  execute({
    file: { listed, ...read },
    options: { dryRun, skipBadRows },
  }: ImportDestinations): Promise<ImportReport> {
    const [error] = read.errors;
    if (error && !dryRun && !skipBadRows) {
      throw new Refusal(
        422,
        `Nothing was imported. Bad rows: ${read.badRows} of ${read.rows}. Row ${error.row}: ${error.message} ` +
          'Send dryRun to list them, or skipBadRows to import the rest.',
        { field: 'file' },
      );
    }
    return this.destinations.exclusively(async (all) => {
      const steps = plan(listed, all);
      const saving = steps.filter(({ action }) => action !== 'unchanged').map(({ next }) => next);
      requireRoom(all, saving);
      if (!dryRun) await this.destinations.save(saving);
      const count = (wanted: Step['action']): number =>
        steps.filter(({ action }) => action === wanted).length;
      return {
        dryRun,
        ...read,
        created: count('create'),
        updated: count('update'),
        unchanged: count('unchanged'),
        preview: steps.slice(0, MOST_REPORTED).map(preview),
      };
    });
  }
}
