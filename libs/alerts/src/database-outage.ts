import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import {
  type AlertChannel,
  AlertChannels,
  AlertRules,
  Alerts,
  AlertSilences,
  type RuleState,
} from '#libs/database';
import { type Alert, isAtLeast, messageOf, SECOND, type Silence, silences } from '#libs/domain';
import { warnOccasionally } from '#libs/telemetry';
import { Courier } from './delivery/courier';
import { serverAway, serverIsAway } from './rules/pipeline';
import { limitsOf, severityOf } from './rules/rule';

interface Orders {
  state: RuleState;
  channels: AlertChannel[];
  silences: Silence[];
}

/**
 * The one alert that cannot go through PostgreSQL: that it is away. The process on duty keeps in memory what it
 * needs to send that, and enters the alert in the history afterwards.
 */
@Injectable()
export class DatabaseOutage {
  /** Absent unless this process was on duty when PostgreSQL last answered. */
  private orders?: Orders;
  private since?: number;
  private fired?: { alert: Alert; told: Set<number> };

  constructor(
    private readonly rules: AlertRules,
    private readonly channels: AlertChannels,
    private readonly silences: AlertSilences,
    private readonly alerts: Alerts,
    private readonly courier: Courier,
  ) {}

  async answered(onDuty: boolean): Promise<void> {
    if (this.fired) await this.alerts.recordLate(this.fired.alert, [...this.fired.told]);
    this.fired = this.since = undefined;
    this.orders = onDuty
      ? {
          state: (await this.rules.states())(serverAway.name),
          channels: await this.channels.all(),
          silences: await this.silences.inForce(),
        }
      : undefined;
  }

  /** Each call tries the channels that have not yet heard. */
  async didNotAnswer(signal: AbortSignal): Promise<void> {
    const [now, orders] = [Date.now(), this.orders];
    const since = (this.since ??= now);
    if (!orders?.state.enabled) return;
    if (now - since < (limitsOf(serverAway, orders.state).seconds ?? 0) * SECOND) return;
    const { alert, told } = (this.fired ??= { alert: alertOf(orders.state, since, now), told: new Set() });
    if (orders.silences.some((silence) => silences(silence, alert, now))) return;
    const untold = orders.channels.filter(
      ({ id, enabled, leastSeverity }) =>
        enabled && !told.has(id) && isAtLeast(alert.severity, leastSeverity),
    );
    await Promise.all(
      untold.map((channel) =>
        this.courier.send(channel, [{ type: 'fired', alert }], signal).then(
          () => told.add(channel.id),
          (error: unknown) =>
            warnOccasionally(`channel ${channel.id}`, `Cannot alert ${channel.name}: ${messageOf(error)}`),
        ),
      ),
    );
  }
}

const alertOf = (state: RuleState, since: number, now: number): Alert => ({
  ...serverIsAway('PostgreSQL', since),
  id: randomUUID(),
  rule: serverAway.name,
  title: serverAway.title,
  severity: severityOf(serverAway, state),
  subscriber: null,
  page: null,
  firedAt: now,
  resolvedAt: null,
});
