import type { DataSource, EntityManager } from 'typeorm';
import { Labeller } from '#libs/domain';
import { DESTINATION_ROW, type DestinationRow, toDestination } from './destination-table';

const loaded = new WeakMap<DataSource, { version: string | undefined; labeller: Labeller }>();

/** Every destination, as the manager's transaction sees them. They are read again only after a change. */
export async function loadLabeller(manager: EntityManager): Promise<Labeller> {
  const [state] = await manager.query<{ version: string }[]>(
    `SELECT concat(count(*), ' ', sum(revision)) AS version FROM destinations`,
  );
  const known = loaded.get(manager.dataSource);
  if (known && known.version === state?.version) return known.labeller;
  const rows = await manager.query<DestinationRow[]>(
    `SELECT ${DESTINATION_ROW} FROM destinations ORDER BY lower(name)`,
  );
  const labeller = new Labeller(rows.map(toDestination));
  loaded.set(manager.dataSource, { version: state?.version, labeller });
  return labeller;
}
