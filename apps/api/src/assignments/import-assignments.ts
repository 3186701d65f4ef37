import { isDeepStrictEqual } from 'node:util';
import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import {
  type Assignment,
  type AssignmentFields,
  Devices,
  SiteSettingsStore,
  StaticAssignments,
} from '#libs/database';
import { groupBy } from '#libs/domain';
import { readZone } from '#libs/requests';
import { Refusal } from '../http/refusal';
import {
  type AssignmentFile,
  type AssignmentImportReport,
  describeAssignment,
  MOST_REPORTED,
} from './assignments.dto';
import { type AssignmentsRead, readAssignmentFile } from './read-assignment-file';
import { clashes, clashInWords } from './save-assignment';

export class ImportAssignments extends Command<AssignmentImportReport> {
  constructor(
    readonly bytes: Buffer,
    readonly form: AssignmentFile,
  ) {
    super();
  }
}

interface Step {
  action: AssignmentImportReport['preview'][number]['action'];
  next: AssignmentFields & { id?: number };
}

/** In order of start, so that a file may end one assignment and begin the next in any order of rows. */
function plan({ listed, errors }: AssignmentsRead, stored: Assignment[]): Step[] {
  const byNetwork = groupBy<Step['next'], string>(stored, ({ network }) => network);
  const fromFile = new Set<Step['next']>();
  const steps: Step[] = [];
  for (const { row, given } of listed.toSorted((a, b) => a.given.since - b.given.since)) {
    const all = byNetwork.get(given.network) ?? [];
    const same = all.find(
      ({ realmId, since, username }) =>
        realmId === given.realmId &&
        since === given.since &&
        username.toLowerCase() === given.username.toLowerCase(),
    );
    const next = { until: null, note: null, ...same, ...given };
    const isUnchanged = isDeepStrictEqual(next, same);
    const others = all.filter((other) => other !== same || (fromFile.has(other) && !isUnchanged));
    const rival = others.find((other) => clashes(other, next));
    if (rival) {
      errors.push({ row, message: clashInWords(rival) });
      continue;
    }
    byNetwork.set(given.network, [...others, next]);
    fromFile.add(next);
    steps.push({ action: isUnchanged ? 'unchanged' : same ? 'update' : 'create', next });
  }
  errors.sort((a, b) => a.row - b.row);
  return steps;
}

/** A row with a stored subscriber, address and start updates that assignment. Those that the file does not name stay. */
@CommandHandler(ImportAssignments)
export class ImportAssignmentsHandler implements ICommandHandler<ImportAssignments> {
  constructor(
    private readonly assignments: StaticAssignments,
    private readonly devices: Devices,
    private readonly settings: SiteSettingsStore,
  ) {}

  async execute({ bytes, form }: ImportAssignments): Promise<AssignmentImportReport> {
    const { dryRun, skipBadRows, dateOrder } = form;
    const devices = await this.devices.inChange();
    const zone = form.timeZone ?? readZone('timeZone', (await this.settings.current()).displayZone);
    const read = await readAssignmentFile(bytes, form, { zone, dateOrder }, devices);
    const rows = read.listed.length + read.errors.length;
    return this.assignments.exclusively(async () => {
      const steps = plan(
        read,
        await this.assignments.ofNetworks(read.listed.map(({ given }) => given.network)),
      );
      const [error] = read.errors;
      if (error && !dryRun && !skipBadRows) {
        throw new Refusal(
          422,
          `Nothing was imported. Bad rows: ${read.errors.length} of ${rows}. Row ${error.row}: ${error.message} ` +
            'Send dryRun to list them, or skipBadRows to import the rest.',
          { field: 'file' },
        );
      }
      const changed = steps.filter(({ action }) => action !== 'unchanged');
      if (!dryRun) await this.assignments.save(changed.map(({ next }) => next));
      const created = changed.filter(({ action }) => action === 'create').length;
      return {
        dryRun,
        rows,
        created,
        updated: changed.length - created,
        unchanged: steps.length - changed.length,
        badRows: read.errors.length,
        errors: read.errors.slice(0, MOST_REPORTED),
        preview: steps
          .slice(0, MOST_REPORTED)
          .map(({ action, next }) => ({ action, ...describeAssignment(next, devices) })),
        notes: read.notes,
      };
    });
  }
}
