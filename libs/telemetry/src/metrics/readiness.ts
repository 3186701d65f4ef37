import { SECOND } from '#libs/domain';
import { impatient } from '../within';

/** Under the two seconds that a scrape waits for any one source. */
const PATIENCE = 1.5 * SECOND;

/** What an app may need in order to do its job. `intake` is somewhere safe for batches: Redis, or the spool. */
export type Need = 'redis' | 'postgres' | 'intake';

export const READY = {
  name: 'hummingbird_ready',
  help: '1 while the app can do its job, as /health/ready tells.',
};

const probes = new Map<Need, () => Promise<boolean | undefined>>();

/** Whoever holds the thing says how to try it. A probe that throws or is late has failed. */
export function addProbe(need: Need, probe: () => boolean | Promise<boolean>): void {
  probes.set(need, impatient(PATIENCE, probe));
}

/** Undefined if this process does not use it. */
export async function isMet(need: Need): Promise<boolean | undefined> {
  const probe = probes.get(need);
  return probe && (await probe()) === true;
}
