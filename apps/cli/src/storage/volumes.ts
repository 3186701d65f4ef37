import { type Settings, StartupError } from '#libs/config';
import { Volumes } from '#libs/database';
import { InvalidInput } from '#libs/domain';
import { addVolume, changeVolume, storageOverview, VOLUME_IN_USE } from '#libs/maintenance';
import { textTable } from '../admin/text-table';
import { withDatabase } from '../admin/with-database';
import { audited } from './audited';
import { size } from './sizes';

export interface VolumeFlags {
  path?: string;
  accepting?: boolean;
  limitGib?: number | 'none';
}

const limitOf = ({ limitGib }: VolumeFlags): number | null | undefined =>
  limitGib === 'none' ? null : limitGib && limitGib * 2 ** 30;

const unknownVolume = (): InvalidInput => new InvalidInput('<id>', 'is not that of a volume');

export async function showDisks(settings: Settings): Promise<void> {
  const { growth, database, volumes } = await withDatabase(settings, (opened) =>
    storageOverview(opened, settings),
  );
  const rows = [
    ['ID', 'WHERE', 'USED', 'FREE', 'LIMIT', 'DAYS UNTIL FULL', 'NOTES'],
    [
      '-',
      'PostgreSQL',
      size(database.usedBytes),
      size(database.disk?.freeBytes),
      '-',
      String(database.daysUntilFull ?? '-'),
    ],
    ...volumes.map(({ id, path, usedBytes, disk, limitBytes, daysUntilFull, problem, accepting }) => [
      String(id),
      path,
      size(usedBytes),
      size(disk?.freeBytes),
      size(limitBytes),
      String(daysUntilFull ?? '-'),
      problem ?? (accepting ? '' : 'takes no new days'),
    ]),
  ];
  process.stdout.write(
    `${textTable(rows)}\nA day brings ${growth.connections.toLocaleString('en')} connections (${size(growth.hotBytes)} hot, ` +
      `${size(growth.archiveBytes)} archived) and ${size(growth.accountingBytes)} of accounting.\n`,
  );
}

export async function add(settings: Settings, path: string, flags: VolumeFlags): Promise<void> {
  await audited(settings, async (database) => {
    const { id, limitBytes } = await addVolume(new Volumes(database), path, limitOf(flags) ?? null);
    return { action: 'volumes.create', target: id, parameters: { path, limitBytes } };
  });
  await showDisks(settings);
}

export async function set(settings: Settings, id: number, flags: VolumeFlags): Promise<void> {
  const change = { path: flags.path, accepting: flags.accepting, limitBytes: limitOf(flags) };
  await audited(settings, async (database) => {
    if (!(await changeVolume(new Volumes(database), id, change))) throw unknownVolume();
    return { action: 'volumes.update', target: id, parameters: change };
  });
  await showDisks(settings);
}

export async function remove(settings: Settings, id: number): Promise<void> {
  await audited(settings, async (database) => {
    const volumes = new Volumes(database);
    if (!(await volumes.list()).some((volume) => volume.id === id)) throw unknownVolume();
    if (!(await volumes.remove(id))) throw new StartupError(VOLUME_IN_USE);
    return { action: 'volumes.delete', target: id };
  });
  await showDisks(settings);
}
