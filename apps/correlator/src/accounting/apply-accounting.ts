import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { Devices } from '#libs/database';
import { isRestart } from '#libs/domain';
import { ActiveSessions, type RealmOf, ShardWriter } from '#libs/live-state';
import type { Batch } from '#libs/queue';
import { BatchOutcome } from '../batch-outcome';
import { noteLosses } from '../note-losses';
import { AccountingReader } from './accounting-reader';

export class ApplyAccounting extends Command<void> {
  constructor(
    readonly batch: Batch,
    readonly channel: 'radius' | 'syslog' = 'radius',
  ) {
    super();
  }
}

@CommandHandler(ApplyAccounting)
export class ApplyAccountingHandler implements ICommandHandler<ApplyAccounting> {
  constructor(
    private readonly devices: Devices,
    private readonly writer: ShardWriter,
    private readonly sessions: ActiveSessions,
  ) {}

  async execute({ batch, channel }: ApplyAccounting): Promise<void> {
    const outcome = new BatchOutcome(channel, batch);
    const reader = new AccountingReader(this.devices, outcome, channel);
    for (const sender of batch.senders) await reader.read(sender);
    await noteLosses(batch, this.devices, outcome.activity);
    const { records, blocks } = reader;
    const lines = records.map((record) => JSON.stringify(record));
    const devices = await this.devices.recent();
    const realmOf: RealmOf = (deviceId, at) => devices.realmOf(deviceId, at);
    await this.writer.write(batch.id, async (change) => {
      await this.sessions.apply(change, records, realmOf, Date.now());
      change.emit('sessions', { lines, blocks, notes: outcome.settle(change) });
    });
    // In steps of its own, as a NAS may have had 100,000 sessions. If we die here the job runs again.
    for (const nas of new Set(records.filter(isRestart).map(({ nas }) => nas))) {
      await this.sessions.applyRestart(nas, realmOf);
    }
  }
}
