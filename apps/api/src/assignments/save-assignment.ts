import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { type Assignment, type AssignmentFields, Devices, StaticAssignments } from '#libs/database';
import { iso, periodsOverlap, requireInOrder } from '#libs/domain';
import { found } from '../http/path-id';
import { Refusal } from '../http/refusal';
import {
  type AssignmentChanges,
  type AssignmentItem,
  type NewAssignment,
  presentAssignment,
} from './assignments.dto';

export class SaveAssignment extends Command<{ saved: AssignmentItem; before?: AssignmentItem }> {
  constructor(
    readonly change: { id?: undefined; fields: NewAssignment } | { id: number; fields: AssignmentChanges },
  ) {
    super();
  }
}

/** A network inside another is no clash: the longer prefix wins, as in routing. */
export const clashes = (a: AssignmentFields, b: AssignmentFields): boolean =>
  a.network === b.network && a.realmId === b.realmId && periodsOverlap(a, b);

export const clashInWords = ({ network, username, since, until }: AssignmentFields): string =>
  `${network} is ${username}'s from ${iso(since)}${until === null ? ', with no end' : ` to ${iso(until)}`}.`;

@CommandHandler(SaveAssignment)
export class SaveAssignmentHandler implements ICommandHandler<SaveAssignment> {
  constructor(
    private readonly assignments: StaticAssignments,
    private readonly devices: Devices,
  ) {}

  execute({ change }: SaveAssignment): Promise<{ saved: AssignmentItem; before?: AssignmentItem }> {
    return this.assignments.exclusively(async () => {
      const devices = await this.devices.inChange();
      const before =
        change.id === undefined ? undefined : found(await this.assignments.withId(change.id), 'assignment');
      const { address, realm, ...rest } = change.fields;
      const next = {
        ...before,
        ...rest,
        ...(address !== undefined && { network: address }),
        ...(realm !== undefined && { realmId: devices.realmNamed(realm) }),
      } as Assignment;
      requireInOrder(next);
      const rival = (await this.assignments.ofNetworks([next.network])).find(
        (other) => other.id !== change.id && clashes(other, next),
      );
      if (rival)
        throw new Refusal(409, `${clashInWords(rival)} End that assignment first.`, { field: 'address' });
      const [id = next.id] = await this.assignments.save([next]);
      return {
        saved: presentAssignment({ ...next, id }, devices),
        before: before && presentAssignment(before, devices),
      };
    });
  }
}
