import { randomUUID } from 'node:crypto';
import { readdir, readFile, rename, stat, statfs, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { codeOf, InvalidInput, messageOf } from '#libs/domain';
import { syncToDisk } from './parquet';
import { VOLUME_GUIDE } from './volume-guide';

const MARK_FILE = 'hummingbird-volume';

export interface VolumeDirectory {
  path: string;
  mark: string;
}

/** Whole or not at all, and on the disk when it returns. */
export async function replaceFile(file: string, content: string): Promise<void> {
  await writeFile(`${file}.new`, content, { flush: true });
  await rename(`${file}.new`, file);
  await syncToDisk(path.dirname(file));
}

export async function markAt(directory: string): Promise<string | null> {
  try {
    return (await readFile(path.join(directory, MARK_FILE), 'utf8')).trim();
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return null;
    throw error;
  }
}

/** Why a volume cannot be used, or null. An unmounted one is an empty directory, and must never be written to. */
export async function volumeProblem(volume: VolumeDirectory): Promise<string | null> {
  try {
    const mark = await markAt(volume.path);
    if (mark === volume.mark) return null;
    return mark === null
      ? `the volume ${volume.path} is not mounted (it has no file ${MARK_FILE})`
      : `another volume is mounted at ${volume.path}`;
  } catch (error) {
    return `the volume ${volume.path} cannot be read: ${messageOf(error)}`;
  }
}

export interface DiskSpace {
  totalBytes: number;
  freeBytes: number;
  /** Equal for directories of one file system. */
  device: number;
}

export async function diskSpace(directory: string): Promise<DiskSpace> {
  const { blocks, bavail, bsize } = await statfs(directory);
  return { totalBytes: blocks * bsize, freeBytes: bavail * bsize, device: (await stat(directory)).dev };
}

/** Makes a directory a volume, and returns its mark. One that holds an archive is refused: its manifests would be overwritten. */
export async function markVolume(directory: string, mark: string = randomUUID()): Promise<string> {
  try {
    const names = await readdir(directory);
    if (names.some((name) => name === 'connections' || name === 'sessions'))
      throw new InvalidInput('path', `${directory} already holds an archive. Choose an empty directory`);
    const guide = names.includes('README.txt') ? 'README-hummingbird.txt' : 'README.txt';
    await replaceFile(path.join(directory, guide), VOLUME_GUIDE);
    await replaceFile(path.join(directory, MARK_FILE), `${mark}\n`);
    return mark;
  } catch (error) {
    if (error instanceof InvalidInput) throw error;
    throw new InvalidInput(
      'path',
      `must be a directory that exists and can be written to (${messageOf(error)})`,
    );
  }
}
