import type { DataSource } from 'typeorm';
import { type DiskSpace, diskSpace } from '#libs/archive';
import { dataFile, privateServerUrl, serverUrl, type Settings } from '#libs/config';
import {
  accountingBytesADay,
  databaseBytes,
  type PeriodSize,
  reading,
  SiteSettingsStore,
  sizesOf,
  storedPeriods,
  type StoredPeriod,
  Volumes,
} from '#libs/database';
import { type PeriodKind, sumOf, uniqueBy } from '#libs/domain';
import { volumeStates, type VolumeState } from './volumes';

export type ListedPeriod = StoredPeriod & PeriodSize;

/** Latest first. */
export const listPeriods = (database: DataSource, kind: PeriodKind): Promise<ListedPeriod[]> =>
  reading(database, async (manager) => {
    const stored = (await storedPeriods(manager, kind)).reverse();
    const sizes = await sizesOf(
      manager,
      stored.map(({ period }) => period),
    );
    return stored.flatMap((each, index) => (sizes[index] ? { ...each, ...sizes[index] } : []));
  });

const DAYS_AVERAGED = 7;
/** Until there is a day in that place to go by. */
const USUAL_BYTES_A_ROW = { hot: 190, archived: 15 };

export interface StorageOverview {
  growth: { connections: number; hotBytes: number; archiveBytes: number; accountingBytes: number };
  database: { usedBytes: number; disk: DiskSpace | null; daysUntilFull: number | null };
  volumes: (VolumeState & { daysUntilFull: number | null })[];
}

/** It grows at `first` a day for some days, and at `then` after that. Null for never. */
function daysUntil(free: number, first: number, days: number, then: number): number | null {
  const result = first * days > free ? free / first : days + (free - first * days) / then;
  return Number.isFinite(result) ? Math.floor(result) : null;
}

/** Growth is the mean of the last finished days. The forecasts assume that it lasts, and that nothing expires. */
export async function storageOverview(database: DataSource, settings: Settings): Promise<StorageOverview> {
  const days = (await listPeriods(database, 'connections')).filter(
    ({ rows, period }) => rows > 0 && period.to < Date.now(),
  );
  const recent = days.slice(0, DAYS_AVERAGED);
  const connections = sumOf(recent, ({ rows }) => rows) / (recent.length || 1);
  const [hot, archived] = [
    days.filter(({ place }) => place === 'hot'),
    days.filter(({ place }) => place === 'archived'),
  ];
  const aRow = (of: ListedPeriod[], bytes: 'databaseBytes' | 'archiveBytes'): number =>
    sumOf(of, (day) => day[bytes]) / sumOf(of, ({ rows }) => rows);
  const growth = {
    connections: Math.round(connections),
    hotBytes: Math.round(connections * (aRow(hot, 'databaseBytes') || USUAL_BYTES_A_ROW.hot)),
    archiveBytes: Math.round(connections * (aRow(archived, 'archiveBytes') || USUAL_BYTES_A_ROW.archived)),
    accountingBytes: Math.round(
      await accountingBytesADay(
        database.manager,
        recent.map(({ period }) => period),
      ),
    ),
  };

  // Only a private PostgreSQL's disk can be seen from here.
  const disk =
    serverUrl(settings, 'DATABASE_URL') === privateServerUrl(settings, 'DATABASE_URL')
      ? await diskSpace(dataFile(settings, 'postgres')).catch(() => null)
      : null;
  const volumes = await volumeStates(new Volumes(database));
  const open = volumes.filter(({ roomBytes }) => roomBytes > 0);
  const room = sumOf(
    uniqueBy(
      open.toSorted((a, b) => a.roomBytes - b.roomBytes),
      (volume) => volume.disk?.device,
    ),
    ({ roomBytes }) => roomBytes,
  );
  const sharesDisk = open.some((volume) => volume.disk?.device === disk?.device);
  const steady =
    growth.accountingBytes + (open.length === 0 ? growth.hotBytes : sharesDisk ? growth.archiveBytes : 0);
  const filling = Math.max(0, (await new SiteSettingsStore(database).current()).archive.hotDays - hot.length);
  const databaseDays =
    disk && daysUntil(disk.freeBytes, growth.hotBytes + growth.accountingBytes, filling, steady);
  // Each day goes to the volume with most room, so all fill at about the same time.
  const archiveDays = (volume: VolumeState): number | null => {
    if (!volume.accepting || volume.disk === null) return null;
    const own = volume.roomBytes === 0 ? 0 : daysUntil(room, 0, filling, growth.archiveBytes);
    return volume.disk.device === disk?.device && own !== null ? Math.min(own, databaseDays ?? own) : own;
  };
  return {
    growth,
    database: { usedBytes: await databaseBytes(database.manager), disk, daysUntilFull: databaseDays },
    volumes: volumes.map((volume) => ({ ...volume, daysUntilFull: archiveDays(volume) })),
  };
}
