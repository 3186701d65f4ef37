import { existsSync } from 'node:fs';
import { copyFile, mkdir } from 'node:fs/promises';
import path from 'node:path';
import { checkWhole, markAt, markVolume } from '#libs/archive';
import { dataFile, type Settings, StartupError } from '#libs/config';
import { InvalidInput } from '#libs/domain';
import { firstVolumePath } from '#libs/maintenance';
import { privatePostgres } from '../servers/private-postgres';
import { claimDirectory } from '../up/claim-directory';
import { type BackedUpVolume, copyVolume, readIndex, SECRET_FILES, volumeCopy } from './layout';
import { queryOnce, runPostgresTool } from './postgres-tools';

function placeVolumes(settings: Settings, volumes: BackedUpVolume[], moves: string[]): BackedUpVolume[] {
  const unknown = moves.find((move) => !volumes.some((volume) => move.startsWith(`${volume.path}=`)));
  if (unknown !== undefined)
    throw new InvalidInput(
      '--volume',
      `must be old=new, where old is one of ${volumes.map((volume) => volume.path).join(', ')}`,
    );
  return volumes.map((volume) => {
    const moved = moves.find((move) => move.startsWith(`${volume.path}=`))?.slice(volume.path.length + 1);
    const directory =
      moved === undefined ? (volume.isFirst ? firstVolumePath(settings) : volume.path) : path.resolve(moved);
    if (directory !== firstVolumePath(settings) && !existsSync(directory))
      throw new StartupError(
        `${directory} does not exist. Mount it, or give --volume ${volume.path}=<directory>.`,
      );
    return { ...volume, path: directory };
  });
}

/** A volume that survived keeps its files, and gets back those that are missing or damaged. */
async function restoreVolume(backup: string, volume: BackedUpVolume): Promise<void> {
  process.stdout.write(`Restoring ${volume.path}\n`);
  await mkdir(volume.path, { recursive: true, mode: 0o750 });
  if ((await markAt(volume.path)) !== volume.mark) await markVolume(volume.path, volume.mark);
  await copyVolume(volume, volumeCopy(backup, volume), volume.path, (file, listed) =>
    checkWhole(file, listed).then(
      () => true,
      () => false,
    ),
  );
}

/** The database comes last and in one transaction, so a restore that is cut short can simply be run again. */
export async function restoreBackup(settings: Settings, backup: string, moves: string[]): Promise<void> {
  const { dump, volumes } = await readIndex(backup);
  if (dump === null) throw new StartupError(`The backup in ${backup} was never finished.`);
  const placed = placeVolumes(settings, volumes, moves);
  await claimDirectory(settings);
  const own = settings.DATABASE_URL === undefined ? await privatePostgres(settings) : undefined;
  const url = own?.url ?? settings.DATABASE_URL ?? '';
  try {
    await own?.server.start();
    if (
      (await queryOnce(url, 'SELECT FROM pg_tables WHERE schemaname = current_schema() LIMIT 1')).length > 0
    )
      throw new StartupError(
        'The database is not empty. Restore into a new data directory, or a new database.',
      );
    for (const volume of placed) await restoreVolume(backup, volume);
    for (const name of SECRET_FILES.filter((name) => existsSync(path.join(backup, name))))
      await copyFile(path.join(backup, name), dataFile(settings, name));
    process.stdout.write('Restoring the database\n');
    await runPostgresTool('pg_restore', url, [
      '--single-transaction',
      '--no-owner',
      '--no-acl',
      path.join(backup, dump.name),
    ]);
    for (const { id, path } of placed)
      await queryOnce(url, 'UPDATE archive_volumes SET path = $2 WHERE id = $1', [id, path]);
    await queryOnce(url, 'ANALYZE');
  } finally {
    await own?.server.stop();
  }
  process.stdout.write(
    `Restored the installation as it was at ${dump.madeAt}. Start it with "hummingbird up".\n`,
  );
}
