import type { EntityManager } from 'typeorm';
import type { ExportOrder } from '#libs/database';
import { InvalidInput } from '#libs/domain';
import { type Principal, requireHeld } from '../access/principal';
import { chosenColumns } from './kinds/columns';
import { kindNamed } from './kinds/kinds';
import { showsCustomers } from './layouts/fields';

type Caller = Pick<Principal, 'permissions'>;
type Wanted = Pick<ExportOrder, 'kind' | 'filter' | 'layout' | 'columns'>;

/** An export takes what it would take to see its rows anywhere else, both to start it and to download it. */
export function requireMaySee(caller: Caller, { kind, filter, layout }: Wanted): void {
  const ofLayout = layout && showsCustomers(layout) ? (['customers.read'] as const) : [];
  requireHeld(caller, [...kindNamed(kind).permissions(filter), ...ofLayout], 'This export needs');
}

/** Refuses at once what the export would fail on. */
export async function checkOrder(
  manager: EntityManager,
  caller: Caller,
  order: Wanted,
  timeZone: string,
): Promise<void> {
  requireMaySee(caller, order);
  const prepared = kindNamed(order.kind).prepare(order.filter, timeZone);
  chosenColumns(prepared.columns, order.columns);
  try {
    await prepared.check(manager);
  } catch (error) {
    throw error instanceof InvalidInput ? new InvalidInput(`filter.${error.field}`, error.problem) : error;
  }
}
