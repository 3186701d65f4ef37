import { existsSync } from 'node:fs';
import { chmod, copyFile, mkdir, readdir, rm } from 'node:fs/promises';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DataSource, EntityManager } from 'typeorm';
import { periodDirectory, replaceFile, syncToDisk, volumeProblem } from '#libs/archive';
import { dataFile, serverUrl, type Settings, StartupError } from '#libs/config';
import { archiveFiles, AuditTrail, MaintenanceRuns, storedPeriods, Volumes } from '#libs/database';
import { iso, messageOf, periodNamed, SECOND } from '#libs/domain';
import { firstVolumePath } from '#libs/maintenance';
import { operator } from '../admin/operator';
import { withDatabase } from '../admin/with-database';
import {
  type BackedUpVolume,
  type BackupIndex,
  copyVolume,
  INDEX_FILE,
  readIndex,
  SECRET_FILES,
  volumeCopy,
} from './layout';
import { runPostgresTool } from './postgres-tools';

const writeIndex = (backup: string, index: Pick<BackupIndex, 'dump' | 'volumes'>): Promise<void> =>
  replaceFile(
    path.join(backup, INDEX_FILE),
    JSON.stringify({ format: 'hummingbird-backup', version: 1, ...index }),
  );

/** What an update would delete must be this installation's own. */
async function claim(backup: string, marks: string[]): Promise<void> {
  await mkdir(backup, { recursive: true, mode: 0o700 }).catch((error: unknown) => {
    throw new StartupError(`Cannot make ${backup}: ${messageOf(error)}.`);
  });
  if ((await readdir(backup)).every((name) => name === 'lost+found'))
    return writeIndex(backup, { dump: null, volumes: [] });
  if (!existsSync(path.join(backup, INDEX_FILE)))
    throw new StartupError(`${backup} is neither empty nor an earlier backup.`);
  const { volumes } = await readIndex(backup);
  if (volumes.length > 0 && !volumes.some(({ mark }) => marks.includes(mark)))
    throw new StartupError(`${backup} is the backup of another installation.`);
}

async function volumesOf(
  database: DataSource,
  manager: EntityManager,
  settings: Settings,
): Promise<BackedUpVolume[]> {
  const stored = [
    ...(await storedPeriods(manager, 'connections')),
    ...(await storedPeriods(manager, 'sessions')),
  ];
  const volumes: BackedUpVolume[] = [];
  for (const { id, mark, path } of await new Volumes(database).list()) {
    const periods: BackedUpVolume['periods'] = [];
    for (const { period } of stored.filter(({ volumeId }) => volumeId === id)) {
      const files = await archiveFiles(manager, period);
      periods.push({ name: period.name, files: files.map((file) => ({ ...file, blocks: [] })) });
    }
    const problem = periods.length > 0 ? await volumeProblem({ mark, path }) : null;
    if (problem !== null) throw new StartupError(`Cannot back up: ${problem}.`);
    volumes.push({ id, mark, path, isFirst: path === firstVolumePath(settings), periods });
  }
  return volumes;
}

/** What retention has deleted leaves the backup too. */
async function prune(
  backup: string,
  { dump, volumes }: Pick<BackupIndex, 'dump' | 'volumes'>,
): Promise<void> {
  const kept = new Set(
    volumes.flatMap((volume) =>
      volume.periods.flatMap(({ name, files }) =>
        [...files.map((file) => file.name), 'manifest.json', 'SHA256SUMS'].map((file) =>
          path.join(periodDirectory(volumeCopy(backup, volume), periodNamed(name)), file),
        ),
      ),
    ),
  ).add(path.join(backup, dump?.name ?? ''));
  for (const name of await readdir(backup, { recursive: true })) {
    const isOurs =
      /^database-\w+\.dump$|^volumes\/.*(?:\.parquet|\.part|\/manifest\.json|\/SHA256SUMS)$/.test(name);
    if (isOurs && !kept.has(path.join(backup, name))) await rm(path.join(backup, name));
  }
}

async function copyAll(
  database: DataSource,
  manager: EntityManager,
  settings: Settings,
  backup: string,
): Promise<void> {
  const volumes = await volumesOf(database, manager, settings);
  await claim(
    backup,
    volumes.map(({ mark }) => mark),
  );
  for (const volume of volumes) {
    process.stdout.write(`Copying ${volume.path}\n`);
    await copyVolume(volume, volume.path, volumeCopy(backup, volume));
  }
  for (const name of SECRET_FILES.filter((name) => existsSync(dataFile(settings, name))))
    await copyFile(dataFile(settings, name), path.join(backup, name));

  process.stdout.write('Dumping the database\n');
  const madeAt = iso(Date.now());
  const dump = { name: `database-${madeAt.replace(/\W/g, '')}.dump`, madeAt };
  const file = path.join(backup, dump.name);
  await runPostgresTool('pg_dump', serverUrl(settings, 'DATABASE_URL'), [
    '--format=custom',
    '--compress=1',
    `--file=${file}`,
  ]);
  await chmod(file, 0o600);
  await syncToDisk(file);
  // Had the lock been lost, the dump might list other files than those copied.
  await manager.query('SELECT');
  await writeIndex(backup, { dump, volumes });
  await prune(backup, { dump, volumes });
}

/** It holds the maintenance lock throughout, so the dump lists exactly the files that are copied. Ingest goes on. */
export function createBackup(settings: Settings, backup: string): Promise<void> {
  return withDatabase(settings, async (database) => {
    await new AuditTrail(database).append(operator(), {
      action: 'storage.backup',
      parameters: { directory: backup },
    });
    const attempt = (): Promise<boolean> =>
      new MaintenanceRuns(database).exclusively(new AbortController().signal, (manager) =>
        copyAll(database, manager, settings, backup),
      );
    for (let tries = 0; !(await attempt()); tries++) {
      if (tries === 0) process.stdout.write('Waiting for maintenance to finish\n');
      await sleep(SECOND);
    }
    process.stdout.write(`The backup in ${backup} is complete.\n`);
  });
}
