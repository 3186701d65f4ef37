import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { AlertDuty, AlertOutbox, Alerts, AlertSilences, SiteSettingsStore } from '#libs/database';
import { DAY, HOUR, MINUTE, SECOND } from '#libs/domain';
import { Repeater, within } from '#libs/telemetry';
import { Checker } from './checker';
import { DatabaseOutage } from './database-outage';
import { Dispatcher } from './delivery/dispatcher';

const LEASE = 30 * SECOND;
const PATIENCE = 10 * SECOND;
const LOOK_EVERY = 5 * SECOND;
/** After a start, devices have yet to be heard again and spools to be replayed. */
const GRACE = MINUTE;
const HISTORY_DAYS = 90;

/** Runs in every API process. The one on duty checks the rules and delivers; another takes over when it ends. */
@Injectable()
export class Watch implements OnApplicationBootstrap, OnModuleDestroy {
  private loops?: Record<'duty' | 'checks' | 'delivery', Repeater>;
  private onDutyUntil = 0;
  private checksFrom = Date.now() + GRACE;
  private tidyAt = 0;

  constructor(
    private readonly duty: AlertDuty,
    private readonly checker: Checker,
    private readonly dispatcher: Dispatcher,
    private readonly outage: DatabaseOutage,
    private readonly outbox: AlertOutbox,
    private readonly alerts: Alerts,
    private readonly silences: AlertSilences,
    private readonly settings: SiteSettingsStore,
  ) {}

  onApplicationBootstrap(): void {
    this.loops = {
      duty: new Repeater('keep watch for alerts', LOOK_EVERY, (signal) => this.renew(signal)),
      checks: new Repeater('check the alert rules', LOOK_EVERY, (signal) => this.check(signal)),
      delivery: new Repeater('deliver alerts', LOOK_EVERY, async (signal) => {
        if (this.onDuty) await this.dispatcher.deliver(signal);
      }),
    };
  }

  /** After a change. If another process is on duty, that one follows within seconds. */
  wake(): void {
    this.checksFrom = 0;
    this.loops?.duty.wake();
    this.loops?.checks.wake();
  }

  async onModuleDestroy(): Promise<void> {
    const stopping = Promise.all(Object.values(this.loops ?? {}).map((loop) => loop.stop()));
    // Nothing here is worth holding up a stop: a check is made again, and a lease lapses.
    await within<unknown>(2 * SECOND, stopping, undefined);
    await within(SECOND, this.duty.release(), undefined).catch(() => undefined);
  }

  private get onDuty(): boolean {
    return Date.now() < this.onDutyUntil;
  }

  private async renew(signal: AbortSignal): Promise<void> {
    const until = Date.now() + LEASE;
    const renewal = async (): Promise<boolean> => {
      const [hadIt, held] = [this.onDuty, await this.duty.hold(LEASE)];
      this.onDutyUntil = held ? until : 0;
      if (held && !hadIt) this.loops?.checks.wake();
      await this.outage.answered(held);
      return true;
    };
    try {
      // A frozen server refuses nothing, so only a limit tells that it is away.
      if (!(await within(PATIENCE, renewal(), false))) throw new Error('PostgreSQL does not answer');
    } catch (error) {
      if (signal.aborted) return;
      await this.outage.didNotAnswer(signal);
      throw error;
    }
  }

  private async check(signal: AbortSignal): Promise<void> {
    if (!this.onDuty || Date.now() < this.checksFrom) return;
    await this.checker.checkDue(() => this.onDuty && !signal.aborted);
    await this.outbox.fill();
    this.loops?.delivery.wake();
    if (Date.now() >= this.tidyAt) await this.tidy();
  }

  /** A subscriber's name is kept no longer than the records that it came from. */
  private async tidy(): Promise<void> {
    const now = Date.now();
    this.tidyAt = now + HOUR;
    const { connectionsDays, sessionsDays } = (await this.settings.current()).retention;
    const namedDays = Math.min(HISTORY_DAYS, connectionsDays ?? Infinity, sessionsDays ?? Infinity);
    await this.dispatcher.giveUpOld();
    await this.alerts.forget(now - HISTORY_DAYS * DAY, now - namedDays * DAY);
    await this.silences.forgetEnded();
  }
}
