import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, messageOf } from '#libs/domain';
import { warnOccasionally } from './log';

/**
 * Whether the data is at fault, so that trying again cannot help: our own code refused it, or PostgreSQL
 * did (classes 22 and 54, or a missing value). Anything else is taken for a passing fault.
 */
export const isBadData = (error: unknown): boolean =>
  error instanceof TypeError ||
  error instanceof RangeError ||
  error instanceof SyntaxError ||
  /^(?:22...|54...|23502)$/.test(codeOf(error) ?? '');

/** Repeats work that is safe to repeat until it succeeds, for as long as a server is away. */
export async function persist<Result>(what: string, work: () => Promise<Result>): Promise<Result> {
  for (let pause = 50; ; pause = Math.min(pause * 2, 2000)) {
    try {
      return await work();
    } catch (error) {
      if (isBadData(error)) throw error;
      warnOccasionally(what, `Cannot ${what}, and will keep trying: ${messageOf(error)}`);
      await sleep(pause);
    }
  }
}

/** Runs a task again and again, never two at once. A failure is logged and the next turn comes as usual. */
export class Repeater {
  private readonly stopping = new AbortController();
  private pausing = new AbortController();
  private readonly loop: Promise<void>;

  constructor(what: string, pause: number, task: (signal: AbortSignal) => Promise<void>) {
    this.loop = this.run(what, pause, task);
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    this.wake();
    await this.loop;
  }

  /** Has the next turn come without its pause. */
  wake(): void {
    this.pausing.abort();
  }

  private async run(
    what: string,
    pause: number,
    task: (signal: AbortSignal) => Promise<void>,
  ): Promise<void> {
    const { signal } = this.stopping;
    while (!signal.aborted) {
      let wait = pause;
      if (this.pausing.signal.aborted) this.pausing = new AbortController();
      try {
        await task(signal);
      } catch (error) {
        warnOccasionally(what, `Cannot ${what}, and will keep trying: ${messageOf(error)}`);
        wait = Math.max(pause, 500);
      }
      if (wait > 0) await sleep(wait, undefined, { signal: this.pausing.signal }).catch(() => undefined);
    }
  }
}
