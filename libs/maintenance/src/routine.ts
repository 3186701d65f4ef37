import {
  accountingWaiting,
  isSealIntact,
  MaintenanceRuns,
  Partitions,
  releaseWaiting,
  rollupsAreBehind,
  seal,
  SessionWriter,
  storedPeriods,
  type StoredPeriod,
  vacuum,
} from '#libs/database';
import { DAY, dayOf, floorTo, HOUR, MINUTE, SECOND } from '#libs/domain';
import { counted, type Job } from './job';
import { archiveDay } from './moving/archive-day';
import { archiveYear } from './moving/archive-year';
import { restore } from './moving/bring-back';
import { refreshContext } from './moving/context';
import { verify } from './moving/verify';
import { applyRetention } from './retention';

const DAYS_AHEAD = 3;
/** By then the purge has sent on the day's last halves. */
const FINISHED_AFTER = 3 * HOUR;
/** The schedule leaves a day alone while history is still being sent for it. */
const QUIET = 30 * MINUTE;
const REFRESHING_BUDGET = 20 * SECOND;
const VERIFY_EVERY = 30 * DAY;

const isScheduled = ({ run }: Job): boolean => run.requestedBy === null;

async function createPartitions(job: Job): Promise<void> {
  const known = new Set((await storedPeriods(job.manager, 'connections')).map(({ period }) => period.name));
  const ahead = Array.from({ length: DAYS_AHEAD + 1 }, (_, days) => dayOf(Date.now() + days * DAY));
  for (const day of ahead.filter(({ name }) => !known.has(name))) {
    await job.step('create', day.name, `create the partitions of ${day.name}`, async () => {
      await new Partitions(job.database).create(
        ['accounting_records', 'sessions', 'connections'],
        [day.from],
      );
      return `Created the partitions of ${day.name}.`;
    });
  }
}

/** Archived years come back for the accounting that waits for them, and then go again. Detached ones wait for their admin. */
export async function foldWaitingAccounting(job: Job): Promise<void> {
  const { manager, database } = job;
  const { from, to } = await accountingWaiting(manager);
  const away = (await storedPeriods(manager, 'sessions')).filter(
    ({ place, period }) => place !== 'hot' && period.to >= from,
  );
  const after = away.findLast(({ place }) => place === 'detached')?.period.to ?? -Infinity;
  if (to <= after) return;
  await job.step('fold', 'accounting', 'add late accounting to sessions of earlier years', async () => {
    const archived = away.filter(({ period }) => period.to > after);
    for (const year of archived) await restore(job, year);
    const writer = new SessionWriter(database, new Partitions(database));
    const released = await releaseWaiting(manager, (records) => writer.write(records));
    for (const { period } of archived) await archiveYear(job, period);
    return `Added ${counted(released, 'late accounting record')}.`;
  });
}

function isDue(
  { period, place, hotUntil, hasPartition, hasWithdrawn }: StoredPeriod,
  { site }: Job,
): boolean {
  if (place !== 'hot') return place === 'archived' && (hasPartition || hasWithdrawn);
  return period.to + site.archive.hotDays * DAY < Date.now() && (hotUntil ?? 0) < Date.now();
}

async function sealAndArchive(job: Job, mayArchive: boolean): Promise<void> {
  const { manager, signal } = job;
  for (const stored of await storedPeriods(manager, 'connections')) {
    const { period: day, hasPartition, sealedAt, place } = stored;
    if (day.to + FINISHED_AFTER > Date.now() && place === 'hot') break;
    const isSealed = !hasPartition || (await isSealIntact(manager, day));
    const isQuiet = isSealed && (sealedAt ?? 0) + QUIET < Date.now();
    if (mayArchive && isDue(stored, job) && (isQuiet || !isScheduled(job))) {
      await job.step('archive', day.name, `archive the connections of ${day.name}`, () =>
        archiveDay(job, day),
      );
    } else if (!isSealed && place !== 'detached') {
      await job.step('seal', day.name, `seal ${day.name}`, async () => {
        await seal(manager, day, signal);
        if (sealedAt !== null) return null;
        await vacuum(manager, day);
        return `Sealed ${day.name}.`;
      });
    }
  }
}

/** Each run takes the days that have waited longest, so the cost of a run does not grow with the archive. */
async function lookAfterArchive(job: Job, began: number): Promise<void> {
  const years = await storedPeriods(job.manager, 'sessions');
  const archived = [...(await storedPeriods(job.manager, 'connections')), ...years].filter(
    ({ place }) => place === 'archived',
  );
  const longestSince = (field: 'contextCheckedAt' | 'verifiedAt', before: number): StoredPeriod[] =>
    archived
      .filter((stored) => (stored[field] ?? 0) < before)
      .sort((a, b) => (a[field] ?? 0) - (b[field] ?? 0));

  // A day's holders come from its own year's sessions, or a later one's.
  const sessionsFrom = years.findLast(({ place }) => place !== 'hot')?.period.to ?? -Infinity;
  const deadline = Date.now() + REFRESHING_BUDGET;
  for (const stored of longestSince('contextCheckedAt', isScheduled(job) ? began - DAY : began)) {
    const { kind, name, from } = stored.period;
    if (Date.now() > deadline) break;
    if (kind === 'connections' && from > sessionsFrom)
      await job.step('refresh', name, `bring the holders of ${name} up to date`, () =>
        refreshContext(job, stored),
      );
  }
  for (const stored of longestSince('verifiedAt', began - VERIFY_EVERY).slice(0, 2))
    await job.step('verify', stored.period.name, `verify ${stored.period.name}`, () => verify(job, stored));
}

/** It works from what is stored and not from when it last ran, so one run catches up after any downtime. */
export async function runRoutine(job: Job): Promise<void> {
  const began = Date.now();
  const runs = new MaintenanceRuns(job.database);
  await createPartitions(job);
  await foldWaitingAccounting(job);
  const mayRemove = !(await rollupsAreBehind(job.manager));
  // Periods are whole days, so the schedule's first run of a day finds all there is.
  if (mayRemove && (!isScheduled(job) || !(await runs.scheduleRanSince(floorTo(began, DAY)))))
    await applyRetention(job);
  await sealAndArchive(job, mayRemove);
  if (job.run.dryRun) return;
  await lookAfterArchive(job, began);
  await runs.forgetOld();
}
