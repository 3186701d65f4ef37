import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { type AlertChannel, AlertOutbox } from '#libs/database';
import { type Alert, DAY, messageOf, MINUTE, SECOND } from '#libs/domain';
import { warnOccasionally } from '#libs/telemetry';
import { type Attempt, Courier } from './courier';

const BATCH = 100;
/** Longer than any attempt. If the process dies during one, the batch is sent again after this. */
const CLAIM = MINUTE;
const LONGEST_WAIT = 3 * DAY;
const MOST_WAITING = 10_000;

/** After so many failures in a row. */
const backOff = (failures: number): number => Math.min(5 * SECOND * 2 ** (failures - 1), 10 * MINUTE);

/** Empties the outbox, in order and at least once. A channel that fails holds up no other's batch. */
@Injectable()
export class Dispatcher {
  constructor(
    private readonly outbox: AlertOutbox,
    private readonly courier: Courier,
  ) {}

  async deliver(signal: AbortSignal): Promise<void> {
    await Promise.all((await this.outbox.claim(CLAIM)).map((channel) => this.deliverTo(channel, signal)));
  }

  giveUpOld(): Promise<void> {
    return this.outbox.giveUp(Date.now() - LONGEST_WAIT, MOST_WAITING);
  }

  /** At once, past the outbox. */
  async test(channel: AlertChannel, by: string): Promise<Attempt[]> {
    const alert: Alert = {
      id: randomUUID(),
      rule: 'test',
      key: '',
      title: 'Test of a channel',
      severity: 'info',
      subject: channel.name,
      summary: `${by} asked for this message. Nothing is wrong.`,
      subscriber: null,
      page: null,
      firedAt: Date.now(),
      resolvedAt: null,
    };
    const attempts = await this.courier.sendByEach(channel, { type: 'test', alert });
    if (attempts.every(({ problem }) => problem === null)) await this.outbox.delivered(channel.id, [], null);
    return attempts;
  }

  private async deliverTo(channel: AlertChannel, signal: AbortSignal): Promise<void> {
    const events = await this.outbox.waiting(channel.id, BATCH);
    if (events.length === 0) return;
    await this.courier.send(channel, events, signal).then(
      (remark) => this.outbox.delivered(channel.id, events, remark),
      (error: unknown) => {
        warnOccasionally(`channel ${channel.id}`, `Cannot alert ${channel.name}: ${messageOf(error)}`);
        return this.outbox.failed(channel.id, messageOf(error), backOff(channel.failures + 1));
      },
    );
  }
}
