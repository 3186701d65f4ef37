import { diskSpace } from '#libs/archive';
import { dataFile, privateServerUrl, type Settings } from '#libs/config';
import type { LatestRoutine } from '#libs/database';
import type { VolumeState } from '#libs/maintenance';
import { DISK_READINGS, type Reading, type ReportedDisk } from '#libs/telemetry';

export const MAINTENANCE_READINGS: Reading<LatestRoutine>[] = [
  {
    name: 'hummingbird_maintenance_failed',
    help: '1 if the latest run of maintenance failed.',
    of: ({ failed }) => Number(failed),
  },
  {
    name: 'hummingbird_maintenance_last_success_timestamp_seconds',
    help: 'When a run of maintenance last ended well; 0 if none is on record.',
    of: ({ succeededAt }) => Number(succeededAt) / 1000,
  },
];

const disksOf = (volumes: VolumeState[]): ReportedDisk[] =>
  volumes.flatMap(({ path, disk }) => (disk ? { use: 'archive', path, ...disk } : []));

export const VOLUME_READINGS: Reading<VolumeState[]>[] = [
  {
    name: 'hummingbird_archive_volume_up',
    help: '1 while a volume of the archive is mounted and can be read.',
    of: (volumes) => volumes.map(({ path, problem }) => [{ path }, Number(problem === null)]),
  },
  ...DISK_READINGS.map((reading) => ({
    ...reading,
    of: (volumes: VolumeState[]) => reading.of(disksOf(volumes)),
  })),
];

/** Only the private servers' disks can be seen from here. */
export function privateDisks(settings: Settings): Promise<ReportedDisk[]> {
  const servers = [
    ['postgres', 'DATABASE_URL'],
    ['redis', 'REDIS_URL'],
  ] as const;
  return Promise.all(
    servers
      .filter(([, url]) => privateServerUrl(settings, url) !== undefined)
      .map(async ([use]) => ({
        use,
        path: dataFile(settings, use),
        ...(await diskSpace(dataFile(settings, use))),
      })),
  );
}
