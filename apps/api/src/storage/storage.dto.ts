import { z } from 'zod';
import { isoOrNull, PERIOD_ACTIONS, PLACES, readPeriod } from '#libs/domain';
import type { ListedPeriod, StorageOverview, VolumeState } from '#libs/maintenance';
import { dto } from '../http/dto';
import { listOf } from '../http/paging';
import { instant, readBy } from '../http/validation';

const period = {
  place: z.enum(PLACES),
  rows: z.int().meta({ description: 'Complete connections, or sessions.', example: 1_200_000 }),
  bytes: z
    .int()
    .meta({ description: 'With indexes, in PostgreSQL and the archive together.', example: 17_000_000 }),
  volumeId: z.int().nullable(),
  lateRecords: z.boolean().describe('Records have come since it left, and wait in PostgreSQL.'),
  hotUntil: instant.nullable().describe('A restored day is not archived again before this.'),
  heldOnly: z.boolean().describe('Retention has left only what legal holds keep.'),
  verifiedAt: instant.nullable(),
  problem: z.string().nullable().describe('What the last verification found.'),
};

export class DayList extends dto(
  listOf(z.object({ day: z.string().meta({ example: '2026-03-04' }), ...period })),
) {}
export class YearList extends dto(
  listOf(z.object({ year: z.string().meta({ example: '2026' }), ...period })),
) {}

export const presentPeriod = (listed: ListedPeriod): Omit<DayList['items'][number], 'day'> => ({
  place: listed.place,
  rows: listed.rows,
  bytes: listed.databaseBytes + listed.archiveBytes,
  volumeId: listed.volumeId,
  lateRecords: listed.place !== 'hot' && listed.hasPartition,
  hotUntil: isoOrNull(listed.hotUntil),
  heldOnly: listed.keptFor !== null,
  verifiedAt: isoOrNull(listed.verifiedAt),
  problem: listed.problem,
});

const action = z.enum(PERIOD_ACTIONS);

export class DayAction extends dto(
  z.object({
    day: readBy((field, text) => readPeriod(field, text, 'connections')).meta({ example: '2026-03-04' }),
    action,
  }),
) {}
export class YearAction extends dto(
  z.object({
    year: readBy((field, text) => readPeriod(field, text, 'sessions')).meta({ example: '2025' }),
    action,
  }),
) {}

const path = z.string().meta({
  description: 'A directory that every API, consumer and maintenance process can reach.',
  example: '/mnt/san2',
});
const limitBytes = z
  .int()
  .min(0)
  .nullable()
  .meta({ description: 'New days stop here. Null lets them fill the disk.', example: null });
const accepting = z.boolean().describe('Whether new days may go there.');
const space = { totalBytes: z.int().nullable(), freeBytes: z.int().nullable() };
const daysUntilFull = z
  .int()
  .nullable()
  .describe('At the present growth, if nothing expires. Null if unknown, or never.');

const volume = z.object({
  id: z.int(),
  path,
  accepting,
  limitBytes,
  usedBytes: z.int(),
  periods: z.int().describe('Days and years on it.'),
  ...space,
  problem: z.string().nullable().describe('Why it cannot be used now.'),
});

export class NewVolume extends dto(z.strictObject({ path, limitBytes: limitBytes.default(null) })) {}
export class VolumeChanges extends dto(z.strictObject({ path, limitBytes, accepting }).partial()) {}
export class VolumeItem extends dto(volume) {}
export class VolumeList extends dto(listOf(volume)) {}

export const presentVolume = ({
  id,
  path,
  accepting,
  limitBytes,
  usedBytes,
  periods,
  disk,
  problem,
}: VolumeState): VolumeItem => ({
  id,
  path,
  accepting,
  limitBytes,
  usedBytes,
  periods,
  totalBytes: disk?.totalBytes ?? null,
  freeBytes: disk?.freeBytes ?? null,
  problem,
});

export class StorageState extends dto(
  z.object({
    growth: z
      .object({ connections: z.int(), hotBytes: z.int(), archiveBytes: z.int(), accountingBytes: z.int() })
      .describe('A day, as the mean of the last seven that are over.'),
    database: z
      .object({ usedBytes: z.int(), ...space, daysUntilFull })
      .describe("Only a private server's disk is known."),
    volumes: z.array(volume.extend({ daysUntilFull })),
  }),
) {}

export const presentOverview = ({
  growth,
  database: { disk, ...database },
  volumes,
}: StorageOverview): StorageState => ({
  growth,
  database: { ...database, totalBytes: disk?.totalBytes ?? null, freeBytes: disk?.freeBytes ?? null },
  volumes: volumes.map((each) => ({ ...presentVolume(each), daysUntilFull: each.daysUntilFull })),
});
