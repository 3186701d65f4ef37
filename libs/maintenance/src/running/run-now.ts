import { setTimeout as sleep } from 'node:timers/promises';
import type { MaintenanceRun, RunOrder } from '#libs/database';
import { StartupError } from '#libs/config';
import type { Maintainer } from './maintainer';

const POLL_MS = 200;

/** Prints each step once, and at a terminal a line of progress that is written over. */
class RunPrinter {
  private printed = new Set<string>();

  show({ status, steps, doing, progress }: MaintenanceRun): void {
    if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
    for (const { message, outcome } of steps) {
      if (outcome !== 'failed' && !this.printed.has(message)) process.stdout.write(`${message}\n`);
      this.printed.add(message);
    }
    const line = status === 'queued' ? 'Waiting for its turn' : doing && `Working: ${doing}`;
    if (process.stderr.isTTY && line)
      process.stderr.write(`${line}${progress === null ? '' : `, ${Math.floor(100 * progress)}%`}`);
  }
}

/**
 * Queues a run and follows it to its end. This process does the work unless another has taken it within
 * `leaveMs`. Throws if the run fails.
 */
export async function runNow(maintainer: Maintainer, order: RunOrder, leaveMs = 0): Promise<void> {
  const { id } = await maintainer.runs.request(order);
  const printer = new RunPrinter();
  const [began, never] = [Date.now(), new AbortController().signal];
  let working: Promise<void> | undefined;
  for (;;) {
    const run = await maintainer.runs.find(id);
    if (run) printer.show(run);
    if (!run || run.finishedAt !== null) {
      await working;
      if (run?.error)
        throw new StartupError(
          run.steps
            .filter(({ outcome }) => outcome === 'failed')
            .map(({ message }) => message)
            .join('\n') || run.error,
        );
      if (run?.steps.length === 0) process.stdout.write('There was nothing to do.\n');
      return;
    }
    if (Date.now() - began >= leaveMs)
      working ??= maintainer
        .workOff(never, id)
        .then(() => sleep(POLL_MS))
        .then(() => void (working = undefined));
    await Promise.race([sleep(POLL_MS), working ?? sleep(POLL_MS)]);
  }
}
