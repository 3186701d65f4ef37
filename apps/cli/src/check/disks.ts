import { accessSync, constants, existsSync, statfsSync, statSync } from 'node:fs';
import path from 'node:path';
import type { Settings } from '#libs/config';
import type { Volumes } from '#libs/database';
import { CHANNELS, codeOf } from '#libs/domain';
import { diskReserve } from '#libs/intake';
import { firstVolumePath, volumeStates } from '#libs/maintenance';
import { spoolDirectories } from '#libs/queue';
import { size } from '../storage/sizes';
import { fault, type Finding, ok, warning } from './finding';

const TMPFS = 0x01021994;
const LOW_SHARE = 0.1;

/** A directory that is not there yet is made at the first start, on this one's disk. */
const nearestExisting = (directory: string): string =>
  existsSync(directory) ? directory : nearestExisting(path.dirname(directory));

function unwritable(directory: string, setting: string): Finding[] {
  const existing = nearestExisting(directory);
  const mend = `Run as the user who owns it, or set ${setting} to a directory you can write to.`;
  if (!statSync(existing).isDirectory())
    return [fault(`${existing} is not a directory.`, `Change ${setting}.`)];
  try {
    accessSync(existing, constants.W_OK | constants.X_OK);
    return [];
  } catch (error) {
    return [fault(`${existing} cannot be written to (${codeOf(error)}).`, mend)];
  }
}

export function judgeRoom(directory: string, free: number, total: number, spoolBytes: number): Finding {
  const words = `${directory} has ${size(free)} free of ${size(total)}`;
  if (free < diskReserve(total))
    return fault(
      `${words}, so the agents cannot spool.`,
      'Free some room, or move HB_DATA_DIR to a larger disk.',
    );
  if (free < spoolBytes)
    return warning(
      `${words}, and the spools may want ${size(spoolBytes)}.`,
      'Free some room, or lower HB_SPOOL_MIB.',
    );
  if (free < LOW_SHARE * total) return warning(`${words}.`, 'Free some room, or enlarge the disk.');
  return ok(`${words}.`);
}

export function checkDataDirectory(settings: Settings): Finding[] {
  const { HB_DATA_DIR: directory, HB_EXPORT_DIR, HB_SPOOL_MIB } = settings;
  const { type, blocks, bavail, bsize } = statfsSync(nearestExisting(directory));
  const findings = [
    ...[directory, ...spoolDirectories(settings)].flatMap((each) => unwritable(each, 'HB_DATA_DIR')),
    ...(HB_EXPORT_DIR === undefined ? [] : unwritable(path.resolve(HB_EXPORT_DIR), 'HB_EXPORT_DIR')),
    judgeRoom(directory, bavail * bsize, blocks * bsize, CHANNELS.length * HB_SPOOL_MIB * 2 ** 20),
  ];
  if (type === TMPFS)
    findings.push(
      warning(
        `${directory} is held in memory, so a spool or a private server there is lost with the machine.`,
        'Set HB_DATA_DIR to a directory on a disk.',
      ),
    );
  return findings;
}

/** `volumes` is undefined while the database cannot tell which there are. */
export async function checkArchive(settings: Settings, volumes: Volumes | undefined): Promise<Finding[]> {
  const states = volumes ? await volumeStates(volumes) : [];
  if (states.length === 0)
    return settings.HB_ARCHIVE_DIR === undefined
      ? []
      : unwritable(firstVolumePath(settings), 'HB_ARCHIVE_DIR');
  const findings = states.flatMap(({ path: at, problem, accepting, roomBytes }) => {
    if (problem !== null)
      return fault(
        `Archived days cannot be read: ${problem}.`,
        'Mount it, or say where it is now with hummingbird storage volumes set.',
      );
    const refusals = accepting ? unwritable(at, "the volume's path") : [];
    return refusals.length > 0 ? refusals : ok(`The volume ${at} has ${size(roomBytes)} for new days.`);
  });
  if (states.every(({ problem, roomBytes }) => problem === null && roomBytes === 0))
    findings.push(
      warning(
        'No volume takes new days, so they stay in PostgreSQL.',
        'Add one with hummingbird storage volumes add.',
      ),
    );
  return findings;
}
