import type { ChildProcess } from 'node:child_process';
import { APP_NAMES, type AppName } from '#libs/config';
import { SECOND } from '#libs/domain';
import { familyOf, impatient, type MetricFamily, type Monitored, READY } from '#libs/telemetry';

/** An app gives up on a server sooner, so only one that is itself stuck is left out. */
const PATIENCE = 4 * SECOND;

type Question = keyof Monitored;
type Answers = { [Asked in Question]: Awaited<ReturnType<Monitored[Asked]>> };

/** Settles only when the app answers or ends. */
function ask<Asked extends Question>(
  child: ChildProcess,
  question: Asked,
): Promise<Answers[Asked] | undefined> {
  return new Promise((resolve) => {
    const finish = (answer?: Answers[Asked]): void => {
      child.off('message', hear).off('exit', giveUp);
      resolve(answer);
    };
    const giveUp = (): void => finish();
    const hear = (message: string | Partial<Answers>): void => {
      if (typeof message === 'object' && question in message) finish(message[question]);
    };
    child.on('message', hear).on('exit', giveUp);
    child.send(question, (error) => error && giveUp());
  });
}

/** Makes one scrape target of all the apps, by asking each over the channel that it has to `up`. */
export class AppMonitor implements Monitored {
  private readonly apps = new Map<
    AppName,
    { [Asked in Question]: () => Promise<Answers[Asked] | undefined> }
  >();

  /** From the moment that the app is ready, when it surely hears questions, until it ends. */
  watch(app: AppName, child: ChildProcess): void {
    child.on('exit', () => this.apps.delete(app));
    child.on('message', (message) => {
      if (message !== 'ready') return;
      this.apps.set(app, {
        metrics: impatient(PATIENCE, () => ask(child, 'metrics')),
        obstacles: impatient(PATIENCE, () => ask(child, 'obstacles')),
      });
    });
  }

  async metrics(): Promise<MetricFamily[]> {
    const of = async (app: AppName): Promise<MetricFamily[]> =>
      (await this.apps.get(app)?.metrics()) ?? [familyOf({ ...READY, of: () => [[{ app }, 0]] }, null)];
    return (await Promise.all(APP_NAMES.map(of))).flat();
  }

  async obstacles(): Promise<string[]> {
    const of = async (app: AppName): Promise<string[]> =>
      (await this.apps.get(app)?.obstacles()) ?? [
        `${app}: ${this.apps.has(app) ? 'it does not answer' : 'it has not started'}`,
      ];
    return (await Promise.all(APP_NAMES.map(of))).flat();
  }
}
