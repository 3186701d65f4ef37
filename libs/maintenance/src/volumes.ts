import { mkdir } from 'node:fs/promises';
import path from 'node:path';
import { type DiskSpace, diskSpace, markAt, markVolume, volumeProblem } from '#libs/archive';
import { dataFile, type Settings } from '#libs/config';
import type { Volume, VolumeChange, Volumes } from '#libs/database';
import { InvalidInput, readText } from '#libs/domain';

/** New days leave this much, for the late records of days that are there already. */
const RESERVE = 256 * 2 ** 20;

export interface VolumeState extends Volume {
  problem: string | null;
  /** Null while there is a problem. */
  disk: DiskSpace | null;
  /** For new days. */
  roomBytes: number;
}

async function stateOf(volume: Volume): Promise<VolumeState> {
  const problem = await volumeProblem(volume);
  const disk = problem === null ? await diskSpace(volume.path) : null;
  const room = Math.min((disk?.freeBytes ?? 0) - RESERVE, (volume.limitBytes ?? Infinity) - volume.usedBytes);
  return { ...volume, problem, disk, roomBytes: volume.accepting ? Math.max(0, room) : 0 };
}

export const volumeStates = async (volumes: Volumes): Promise<VolumeState[]> =>
  Promise.all((await volumes.list()).map(stateOf));

/** The one with most room. */
export async function chooseVolume(volumes: Volumes, bytes: number): Promise<Volume> {
  const states = (await volumeStates(volumes)).sort((a, b) => b.roomBytes - a.roomBytes);
  const [best] = states;
  if (best && best.roomBytes > bytes) return best;
  const reasons = states.map(
    ({ path, problem, accepting }) => problem ?? `${path} ${accepting ? 'is full' : 'takes no new days'}`,
  );
  throw new Error(
    `No volume has room for it (${reasons.join('; ') || 'there is none'}). It stays in PostgreSQL until one is added`,
  );
}

export async function usableVolume(volumes: Volumes, id: number | null): Promise<Volume> {
  const volume = (await volumes.list()).find((each) => each.id === id);
  const problem = volume ? await volumeProblem(volume) : 'its volume is gone';
  if (!volume || problem !== null) throw new Error(problem?.replace(/^./, (first) => first.toUpperCase()));
  return volume;
}

export const firstVolumePath = (settings: Settings): string =>
  path.resolve(settings.HB_ARCHIVE_DIR ?? dataFile(settings, 'archive'));

/** Makes the first volume if there is none, and follows it if the data directory has moved. */
export async function prepareFirstVolume(volumes: Volumes, settings: Settings): Promise<void> {
  const [directory, known] = [firstVolumePath(settings), await volumes.list()];
  if (known.length === 0) {
    await mkdir(directory, { recursive: true, mode: 0o750 });
    return volumes.add({ path: directory, mark: await markVolume(directory) }, null);
  }
  const mark = await markAt(directory).catch(() => null);
  const moved = known.find((volume) => volume.mark === mark && volume.path !== directory);
  if (moved) await volumes.change(moved.id, { path: directory });
}

function readDirectory(text: string): string {
  readText('path', text, 500);
  if (!path.isAbsolute(text)) throw new InvalidInput('path', 'must be absolute, such as /mnt/san2');
  if (/[*?[\]]/.test(text)) throw new InvalidInput('path', 'must not hold *, ?, [ or ]');
  return path.resolve(text);
}

/** The directory must exist: making it could put the archive on the system disk, under a volume that is not mounted. */
export async function addVolume(
  volumes: Volumes,
  given: string,
  limitBytes: number | null,
): Promise<VolumeState> {
  const directory = readDirectory(given);
  const found = await markAt(directory).catch(() => null);
  const clash = (await volumes.list()).find(
    (volume) => volume.mark === found || `${directory}/`.startsWith(`${volume.path}/`),
  );
  if (clash) throw new InvalidInput('path', `is the volume ${clash.path}, or lies within it`);
  const mark = await markVolume(directory);
  await volumes.add({ path: directory, mark }, limitBytes);
  const added = (await volumes.list()).find((volume) => volume.mark === mark);
  if (!added) throw new InvalidInput('path', 'has just been added');
  return stateOf(added);
}

/** A new path says where the volume is now. No file is moved. Undefined if there is no such volume. */
export async function changeVolume(
  volumes: Volumes,
  id: number,
  change: VolumeChange,
): Promise<VolumeState | undefined> {
  const find = async (): Promise<Volume | undefined> => (await volumes.list()).find((each) => each.id === id);
  const volume = await find();
  if (!volume) return undefined;
  const directory = change.path === undefined ? undefined : readDirectory(change.path);
  if (directory !== undefined && (await markAt(directory).catch(() => null)) !== volume.mark)
    throw new InvalidInput(
      'path',
      'does not hold this volume. Mount it there, or copy all of it there, first',
    );
  await volumes.change(id, { ...change, path: directory });
  return stateOf((await find()) ?? volume);
}

export const VOLUME_IN_USE =
  'The volume holds archived data. Stop it taking new days, and restore or archive those elsewhere first.';
