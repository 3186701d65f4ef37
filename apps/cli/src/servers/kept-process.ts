import type { ChildProcess } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { StartupError } from '#libs/config';
import { messageOf, SECOND } from '#libs/domain';
import { log } from '#libs/telemetry';

export interface ProcessPlan {
  name: string;
  spawn(): ChildProcess;
  /** Resolves when the process serves. The signal is aborted if it ends first. */
  ready(child: ChildProcess, ended: AbortSignal): Promise<void>;
  askToStop(child: ChildProcess): void;
  /** How long it may take to stop before it is killed. */
  patience: number;
  /** Where to look when it ends unasked. */
  explain(): string;
}

const FIRST_PAUSE = 100;
const LONGEST_PAUSE = 5 * SECOND;
const STEADY_AFTER = 10 * SECOND;

/** A process that is started again whenever it ends unasked. */
export class KeptProcess {
  private running?: { child: ChildProcess; ended: Promise<string> };
  private stopping = false;

  constructor(private readonly plan: ProcessPlan) {}

  /** Failing to start the first time is an error: it would most likely fail the same way for ever. */
  async start(): Promise<void> {
    const { child, ended } = this.launch();
    const gone = new AbortController();
    void ended.then(() => gone.abort());
    const how = await Promise.race([ended, this.plan.ready(child, gone.signal)]);
    if (how !== undefined || gone.signal.aborted) {
      throw new StartupError(`${this.plan.name} did not start (${await ended}). ${this.plan.explain()}`);
    }
    void this.keep(ended);
  }

  async stop(): Promise<void> {
    this.stopping = true;
    if (!this.running) return;
    const { child, ended } = this.running;
    const timer = setTimeout(() => {
      log.error(`${this.plan.name} does not stop, and is being killed`);
      child.kill('SIGKILL');
    }, this.plan.patience);
    this.plan.askToStop(child);
    await ended;
    clearTimeout(timer);
  }

  private launch(): { child: ChildProcess; ended: Promise<string> } {
    const child = this.plan.spawn();
    const ended = new Promise<string>((resolve) => {
      child.on('exit', (status, signal) => resolve(signal ?? `exit status ${status}`));
      // An error with no process id is a failure to spawn, which no exit follows.
      child.on('error', (error) => child.pid === undefined && resolve(messageOf(error)));
    }).finally(() => (this.running = undefined));
    return (this.running = { child, ended });
  }

  private async keep(first: Promise<string>): Promise<void> {
    for (let ended = first, pause = 0; ;) {
      const began = Date.now();
      const how = await ended;
      if (this.stopping) return;
      pause =
        Date.now() - began > STEADY_AFTER
          ? FIRST_PAUSE
          : Math.min(Math.max(pause * 2, FIRST_PAUSE), LONGEST_PAUSE);
      log.warn(`${this.plan.name} ended (${how}), and is being started again`);
      await sleep(pause, undefined, { ref: false });
      if (this.stopping) return;
      try {
        ({ ended } = this.launch());
      } catch (error) {
        ended = Promise.resolve(messageOf(error));
      }
    }
  }
}
