import { connectionsAt, instant } from '#libs/archive';
import {
  begunIn,
  dropTables,
  expireAudit,
  expireLooseRecords,
  expireRollups,
  expireSessions,
  type Expiry,
  forgetWithdrawn,
  HoldsInForce,
  holdsOnDay,
  type Keeping,
  type KeptTotal,
  moving,
  notePeriod,
  recountDay,
  sessionsNeededIn,
  sizesOf,
  storedPeriods,
  type StoredPeriod,
  withdrawnIn,
} from '#libs/database';
import { DAY, floorTo, iso, type Retention } from '#libs/domain';
import { counted, type Job } from './job';
import { archiveDay } from './moving/archive-day';
import { attach, restore } from './moving/bring-back';
import { tidy, unlist } from './moving/draft';

async function deleteDay(job: Job, { holds }: Expiry, stored: StoredPeriod): Promise<string | null> {
  const { period: day } = stored;
  const [{ rows = 0 } = {}] = await sizesOf(job.manager, [day]);
  if (rows > 0) await job.audit({ action: 'retention.connections', target: day.name, resultCount: rows });
  await moving(job.manager, day, job.signal, async (manager) => {
    await holds.confirm(manager);
    await dropTables(manager, day);
    await forgetWithdrawn(
      manager,
      (await withdrawnIn(manager, day)).map(({ id }) => id),
    );
    await unlist(manager, stored);
    await notePeriod(manager, day, { expiredAt: Date.now(), keptFor: null, keptNetworks: null });
    await recountDay(manager, day, []);
  });
  await tidy(job);
  return `Deleted ${counted(rows, 'connection')} of ${day.name}.`;
}

const keptForOf = (keeping: readonly Keeping[]): string => keeping.map(({ id }) => id).join();

/** Writes the day to the archive again with only what the holds keep. */
async function thinDay(
  job: Job,
  { holds }: Expiry,
  stored: StoredPeriod,
  keeping: Keeping[],
): Promise<string> {
  const { period: day } = stored;
  const isForSome = keeping.every(({ networks }) => networks !== null);
  const keptNetworks = isForSome
    ? [...new Set(keeping.flatMap(({ networks }) => networks?.map(({ network }) => network) ?? []))]
    : null;
  const kept = keeping.map(
    ({ from, to, networks }) => `c.ended >= ${instant(from)} AND c.started <= ${instant(to)}
      ${networks ? `AND ${begunIn(networks, { earliestStart: null, to: day.to })}` : ''}`,
  );
  await job.audit({
    action: 'retention.connections',
    target: day.name,
    parameters: { keptForHolds: keeping.map(({ id }) => id) },
  });
  if (stored.place === 'detached') await attach(job, stored);
  // From here on its long connections may go, whether or not the files can be written.
  await notePeriod(job.manager, day, { expiredAt: Date.now() });
  await archiveDay(job, day, {
    keep: `(${kept.join(' OR ')})`,
    networks: keptNetworks,
    async commit(manager, files) {
      await holds.confirm(manager);
      const totals = `SELECT device_id, kind, count(*)::DOUBLE AS complete, coalesce(sum(bytes), 0)::DOUBLE AS bytes
        FROM (${files.map(connectionsAt).join(' UNION ALL ')}) GROUP BY ALL`;
      await recountDay(
        manager,
        day,
        files.length > 0 ? await (await job.engine()).all<KeptTotal>(totals) : [],
      );
      await notePeriod(manager, day, { keptFor: keptForOf(keeping), keptNetworks });
    },
  });
  return `Deleted the connections of ${day.name}, but for those under a legal hold.`;
}

/** `work` gives how many rows went, or would. */
function expireRows(
  job: Job,
  kind: string,
  thing: string,
  cutoff: number,
  work: (dryRun: boolean) => Promise<number>,
): Promise<void> {
  const before = iso(cutoff).slice(0, 10);
  return job.attempt('expire', kind, `delete expired ${kind}`, async () => {
    const rows = await work(job.run.dryRun);
    if (rows === 0) return null;
    // The audit trail records its own expiry, before the fact.
    if (!job.run.dryRun && kind !== 'audit')
      await job.audit({ action: `retention.${kind}`, parameters: { before }, resultCount: rows });
    return `${job.run.dryRun ? 'Would delete' : 'Deleted'} ${counted(rows, thing)} from before ${before}.`;
  });
}

async function expireConnections(job: Job, expiry: Expiry): Promise<void> {
  for (const stored of await storedPeriods(job.manager, 'connections')) {
    const { period: day, hasPartition, keptFor } = stored;
    if (day.to >= expiry.cutoff) break;
    const keeping = await holdsOnDay(expiry, day);
    if (keeping.some(({ networks, from, to }) => networks === null && from <= day.from && to >= day.to))
      continue;
    if (keeping.length === 0)
      await job.step('expire', day.name, `delete the connections of ${day.name}`, () =>
        deleteDay(job, expiry, stored),
      );
    else if (hasPartition || keptFor !== keptForOf(keeping))
      await job.step('expire', day.name, `delete the connections of ${day.name} that no hold keeps`, () =>
        thinDay(job, expiry, stored, keeping),
      );
  }
  await expireRows(job, 'connections', 'other NAT record', expiry.cutoff, (dryRun) =>
    expireLooseRecords(expiry, dryRun),
  );
}

/** A year that is away comes back once all of it has expired, and is then judged session by session. */
async function expireSessionYears(job: Job, expiry: Expiry): Promise<void> {
  for (const stored of await storedPeriods(job.manager, 'sessions')) {
    const { period: year, place } = stored;
    if (place === 'hot' || year.to >= expiry.cutoff || (await sessionsNeededIn(job.manager, year))) continue;
    await job.step('restore', year.name, `bring back the expired sessions of ${year.name}`, () =>
      (place === 'detached' ? attach : restore)(job, stored),
    );
  }
  await expireRows(job, 'sessions', 'session', expiry.cutoff, (dryRun) => expireSessions(expiry, dryRun));
}

/** In this order, so that sessions go in the same run as the last records that needed them. */
const EXPIRIES: Record<keyof Retention, (job: Job, expiry: Expiry) => Promise<void>> = {
  connectionsDays: expireConnections,
  sessionsDays: expireSessionYears,
  rollupsDays: (job, expiry) =>
    expireRows(job, 'rollups', 'roll-up row', expiry.holds.before(expiry.cutoff), (dryRun) =>
      expireRollups(expiry, dryRun),
    ),
  auditDays: (job, expiry) =>
    expireRows(job, 'audit', 'audit record', expiry.holds.before(expiry.cutoff), (dryRun) =>
      expireAudit(expiry, dryRun, (event) => job.audit(event)),
    ),
};

/** A record goes only once its whole UTC day is older than its period. */
export async function applyRetention(job: Job): Promise<void> {
  const { manager, signal, site } = job;
  const holds = await HoldsInForce.load(manager);
  for (const [name, expire] of Object.entries(EXPIRIES)) {
    const days = site.retention[name as keyof Retention];
    if (days !== null)
      await expire(job, { manager, signal, holds, cutoff: floorTo(Date.now() - days * DAY, DAY) });
  }
}
