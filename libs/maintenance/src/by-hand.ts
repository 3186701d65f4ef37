import type { EntityManager } from 'typeorm';
import {
  detachPartition,
  moving,
  notePeriod,
  rollupsAreBehind,
  storedPeriod,
  type StoredPeriod,
} from '#libs/database';
import { type StoragePeriod, type PeriodAction, periodInWords, type Place } from '#libs/domain';
import type { Job } from './job';
import { archiveDay } from './moving/archive-day';
import { archiveYear } from './moving/archive-year';
import { attach, restore } from './moving/bring-back';
import { verify } from './moving/verify';

/** Where an action takes a period from, and to. */
const MOVES: Record<PeriodAction, { from: Place[]; to?: Place }> = {
  detach: { from: ['hot'], to: 'detached' },
  attach: { from: ['detached'], to: 'hot' },
  archive: { from: ['hot', 'detached', 'archived'] },
  restore: { from: ['archived'], to: 'hot' },
  verify: { from: ['archived'] },
};

/** Why an action cannot be taken on a period as it is now, or null. */
export async function objectionTo(
  manager: EntityManager,
  action: PeriodAction,
  period: StoragePeriod,
): Promise<string | null> {
  const stored = await storedPeriod(manager, period);
  if (!stored) return `Nothing is stored for ${period.name}.`;
  if (!MOVES[action].from.includes(stored.place))
    return `${period.name} is ${stored.place}. Only what is ${MOVES[action].from.join(' or ')} can be given to ${action}.`;
  if (action !== 'archive' && action !== 'detach') return null;
  if (period.to >= Date.now()) return `${period.name} is not over yet.`;
  return (await rollupsAreBehind(manager))
    ? 'Summaries are still being made from the stored records, after an upgrade. Try again later.'
    : null;
}

async function detach({ manager, signal }: Job, { period }: StoredPeriod): Promise<string> {
  await moving(manager, period, signal, async (inside) => {
    await detachPartition(inside, period);
    await notePeriod(inside, period, { place: 'detached' });
  });
  return `Detached ${period.name}. It is not searched until it is attached.`;
}

async function archive(job: Job, stored: StoredPeriod): Promise<string> {
  const { period, place, hasPartition, hasWithdrawn } = stored;
  if (place === 'detached') await attach(job, stored);
  const isDone = place === 'archived' && !hasPartition && !hasWithdrawn;
  const done = isDone ? null : await (period.kind === 'connections' ? archiveDay : archiveYear)(job, period);
  return done ?? `Nothing of ${period.name} was left to archive.`;
}

const ACTIONS: Record<PeriodAction, (job: Job, stored: StoredPeriod) => Promise<string>> = {
  detach,
  attach,
  archive,
  restore,
  verify,
};

export function actByHand(job: Job, action: PeriodAction, period: StoragePeriod): Promise<void> {
  const plan = `${action} ${periodInWords(period)}`;
  return job.attempt(action, period.name, plan, async () => {
    const stored = await storedPeriod(job.manager, period);
    // A run that was cut short may have got this far.
    if (stored && stored.place === MOVES[action].to) return `${period.name} is ${stored.place}.`;
    const objection = await objectionTo(job.manager, action, period);
    if (!stored || objection !== null) throw new Error(objection ?? undefined);
    return job.run.dryRun ? `Would ${plan}.` : ACTIONS[action](job, stored);
  });
}
