import { existsSync } from 'node:fs';
import { copyFile, mkdir, readFile, rename } from 'node:fs/promises';
import path from 'node:path';
import { type ArchiveFile, checkWhole, periodDirectory, syncToDisk, writeManifest } from '#libs/archive';
import { KEY_FILE, RADIUS_SECRET_FILE, StartupError } from '#libs/config';
import { messageOf, periodNamed } from '#libs/domain';

export const INDEX_FILE = 'backup.json';
export const SECRET_FILES = [KEY_FILE, RADIUS_SECRET_FILE];

export interface BackedUpVolume {
  id: number;
  mark: string;
  path: string;
  /** It was the one that HB_ARCHIVE_DIR or the data directory names, and follows those to a new home. */
  isFirst: boolean;
  periods: { name: string; files: ArchiveFile[] }[];
}

/** Written last, so a backup that was cut short is still the one before. */
export interface BackupIndex {
  format: 'hummingbird-backup';
  version: 1;
  /** Null until the first backup in this directory is whole. */
  dump: { name: string; madeAt: string } | null;
  volumes: BackedUpVolume[];
}

export const volumeCopy = (backup: string, { mark }: { mark: string }): string =>
  path.join(backup, 'volumes', mark);

export async function readIndex(backup: string): Promise<BackupIndex> {
  try {
    const index = JSON.parse(await readFile(path.join(backup, INDEX_FILE), 'utf8')) as BackupIndex;
    if (index.format !== 'hummingbird-backup' || index.version !== 1)
      throw new Error('it is of another format');
    return index;
  } catch (error) {
    throw new StartupError(`${backup} is not a backup that this version can read: ${messageOf(error)}.`);
  }
}

/** A file never changes, so one that `isThere` is left. Each copy is checked before it gets its name. */
export async function copyVolume(
  { periods }: BackedUpVolume,
  from: string,
  to: string,
  isThere: (file: string, listed: ArchiveFile) => Promise<boolean> | boolean = (file) => existsSync(file),
): Promise<void> {
  for (const { name, files } of periods) {
    const period = periodNamed(name);
    const [source, target] = [periodDirectory(from, period), periodDirectory(to, period)];
    await mkdir(target, { recursive: true, mode: 0o750 });
    for (const file of files) {
      const [original, copy] = [path.join(source, file.name), path.join(target, file.name)];
      if (await isThere(copy, file)) continue;
      try {
        await copyFile(original, `${copy}.part`);
        await checkWhole(`${copy}.part`, file);
      } catch (error) {
        throw new StartupError(`Cannot copy ${original}: ${messageOf(error)}.`);
      }
      await syncToDisk(`${copy}.part`);
      await rename(`${copy}.part`, copy);
    }
    await writeManifest(target, period, files);
  }
}
