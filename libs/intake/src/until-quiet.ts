import { setTimeout as sleep } from 'node:timers/promises';

const QUIET = 50;
const MOST_WAITS = 40;

/** Gives sockets that are about to close a moment to hand over what the kernel holds. */
export async function untilQuiet(readsSoFar: () => number): Promise<void> {
  for (let waits = 0, before = -1; waits < MOST_WAITS && before !== readsSoFar(); waits++) {
    before = readsSoFar();
    await sleep(QUIET);
  }
}
