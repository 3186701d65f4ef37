// Rules on disks and maintenance.
import { diskSpace, type DiskSpace } from '#libs/archive';
import { lastMaintenanceRuns } from '#libs/database';
import { DAY, type Finding, groupBy, HOUR, MINUTE } from '#libs/domain';
import { storageOverview } from '#libs/maintenance';
import { rule, threshold } from './rule';
import { gigabytes, moment, percent, sentence, some } from './words';

const page = '/storage';

interface Place {
  name: string;
  disk: DiskSpace | null;
  daysUntilFull: number | null;
}

/** Places on one file system make one alert. */
function filling(places: Place[], mostPercent: number, fewestDays: number): Finding[] {
  return [...groupBy(places, ({ disk }) => disk?.device).values()].flatMap((sharing) => {
    const [first] = sharing;
    if (!first?.disk) return [];
    const { freeBytes, totalBytes } = first.disk;
    const used = totalBytes > 0 ? 1 - freeBytes / totalBytes : 0;
    const days = Math.min(...sharing.map(({ daysUntilFull }) => daysUntilFull ?? Infinity));
    if (used * 100 < mostPercent && days >= fewestDays) return [];
    const forecast = days < fewestDays ? ` Its room will last less than ${some(days + 1, 'day')}.` : '';
    return {
      key: first.name,
      subject: sharing.map(({ name }) => name).join(', '),
      summary: `The disk is ${percent(used)} full, with ${gigabytes(freeBytes)} free.${forecast}`,
      page,
    };
  });
}

export const diskFilling = rule({
  name: 'disk-filling',
  title: 'Disk filling',
  about:
    'The disk of a private PostgreSQL, the data directory or an archive volume is nearly full, or a volume is gone.',
  severity: 'critical',
  every: 5 * MINUTE,
  thresholds: {
    percent: threshold('Percent full', 90, 1, 100),
    days: threshold('Or days of room left', 7, 0, 365),
  },
  async check({ percent: most, days }, { database, settings }) {
    const { database: own, volumes } = await storageOverview(database, settings);
    const hasRoom = volumes.some(({ roomBytes }) => roomBytes > 0);
    // One full volume is ordinary while another takes the new days.
    const inUse = volumes.filter(({ accepting, roomBytes }) => accepting && (roomBytes > 0 || !hasRoom));
    const dataDisk = await diskSpace(settings.HB_DATA_DIR).catch(() => null);
    const places = [
      { ...own, name: 'PostgreSQL' },
      { name: 'Data directory', disk: dataDisk, daysUntilFull: null },
      ...inUse.map((volume) => ({ ...volume, name: `Volume ${volume.id}` })),
    ];
    return [
      ...filling(places, most, days),
      ...volumes.flatMap(({ id, problem }) =>
        problem === null
          ? []
          : {
              key: `gone ${id}`,
              subject: `Volume ${id}`,
              summary: sentence(`It cannot be used: ${problem}`),
              page,
            },
      ),
    ];
  },
});

export const maintenanceFailed = rule({
  name: 'maintenance-failed',
  title: 'Maintenance failed',
  about: 'The last run of maintenance failed, or the schedule has stopped running.',
  severity: 'warning',
  every: MINUTE,
  thresholds: { hours: threshold('Hours without a run', 48, 1, 8760) },
  async check({ hours }, { now, read }) {
    return (await read(lastMaintenanceRuns)).flatMap(
      ({ action, period, finishedAt, error, scheduled, busy }) => {
        const isRoutine = action === 'maintain';
        const subject = isRoutine ? 'The routine' : `${action} ${period}`;
        const about = { key: `${action} ${period ?? ''}`, subject, page };
        // What was asked by hand may never be asked again, so its failure lapses.
        if (error !== null && (isRoutine || now - finishedAt < DAY))
          return { ...about, summary: sentence(`It failed at ${moment(finishedAt)}: ${error}`) };
        return isRoutine && scheduled && !busy && now - finishedAt > hours * HOUR
          ? { ...about, summary: `It has not run since ${moment(finishedAt)}.` }
          : [];
      },
    );
  },
});
