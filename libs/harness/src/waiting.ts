import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '#libs/domain';

/** Polls until the probe gives something truthy, and returns that. */
export async function until<Value>(
  what: string,
  probe: () => Value | Promise<Value>,
  seconds = 90,
): Promise<Exclude<Value, false | null | undefined>> {
  // Ever less often, so that asking does not slow down long work.
  for (
    const began = Date.now();
    Date.now() < began + seconds * SECOND;
    await sleep(20 + (Date.now() - began) / 50)
  ) {
    const value = await probe();
    if (value) return value as Exclude<Value, false | null | undefined>;
  }
  throw new Error(`Gave up waiting for ${what} after ${seconds} s`);
}
