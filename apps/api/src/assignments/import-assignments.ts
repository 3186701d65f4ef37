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
import type { Step } from '#libs/imports';
import { readZone } from '#libs/requests';
import { type AssignmentFile, type AssignmentImportReport, describeAssignment } from './assignments.dto';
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

type Next = Step<AssignmentFields>['next'];

/** In order of start, so that a file may end one assignment and begin the next in any order of rows. */
function plan({ file, listed }: AssignmentsRead, stored: Assignment[]): Step<AssignmentFields>[] {
  const byNetwork = groupBy<Next, string>(stored, ({ network }) => network);
  const fromFile = new Set<Next>();
  const steps: Step<AssignmentFields>[] = [];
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
      file.reject(row, clashInWords(rival));
      continue;
    }
    byNetwork.set(given.network, [...others, next]);
    fromFile.add(next);
    steps.push({ action: isUnchanged ? 'unchanged' : same ? 'update' : 'create', next });
  }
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
    const devices = await this.devices.inChange();
    const zone = form.timeZone ?? readZone('timeZone', (await this.settings.current()).displayZone);
    const read = await readAssignmentFile(bytes, { ...form, zone }, devices);
    return this.assignments.exclusively(async () => {
      const stored = await this.assignments.ofNetworks(read.listed.map(({ given }) => given.network));
      return read.file.apply(plan(read, stored), form, {
        save: (changed) => this.assignments.save(changed),
        show: (next) => describeAssignment(next, devices),
      });
    });
  }
}
