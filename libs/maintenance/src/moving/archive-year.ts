import {
  dropTables,
  isSealIntact,
  moving,
  notePeriod,
  partitionOf,
  seal,
  storedPeriod,
  Volumes,
} from '#libs/database';
import type { StoragePeriod } from '#libs/domain';
import { counted, type Job } from '../job';
import { chooseVolume } from '../volumes';
import { dump, plainWriting } from './context';
import { Draft, drafting, SealBroken } from './draft';

const ROOM_A_ROW = 200;
/** A look-up fetches a few sessions by `ref`, and reads a row group for each. */
const ROW_GROUP = 8192;

export const archiveYear = (job: Job, year: StoragePeriod): Promise<string | null> =>
  drafting(job, async () => {
    const { manager, signal } = job;
    if ((await storedPeriod(manager, year))?.place !== 'hot') return null;
    await seal(manager, year, signal);
    const sessions = await dump(job, 'sessions', `SELECT * FROM ${partitionOf(year)} ORDER BY ref`);
    job.advance(1, 2);
    const volume = await chooseVolume(new Volumes(job.database), sessions.rows * ROOM_A_ROW);
    const draft = new Draft(job, year, volume);
    const file = await draft.write(
      'sessions',
      { ...year, content: 'sessions' },
      plainWriting(sessions, ROW_GROUP),
      sessions.rows,
    );
    const list = await draft.publish([file]);
    await moving(manager, year, signal, async (inside) => {
      if (!(await isSealIntact(inside, year))) throw new SealBroken();
      await dropTables(inside, year);
      await list(inside);
      await notePeriod(inside, year, { archivedAt: Date.now(), verifiedAt: Date.now() });
    });
    return `Archived ${counted(sessions.rows, 'session')} of ${year.name} to ${volume.path}.`;
  });
