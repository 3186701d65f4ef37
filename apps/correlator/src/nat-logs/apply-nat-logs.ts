import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { Devices } from '#libs/database';
import { groupBy, joinKey } from '#libs/domain';
import { OpenConnections, ShardWriter } from '#libs/live-state';
import type { Batch } from '#libs/queue';
import { BatchOutcome } from '../batch-outcome';
import { NatLogReader } from './nat-log-reader';

export class ApplyNatLogs extends Command<void> {
  constructor(readonly batch: Batch) {
    super();
  }
}

@CommandHandler(ApplyNatLogs)
export class ApplyNatLogsHandler implements ICommandHandler<ApplyNatLogs> {
  constructor(
    private readonly devices: Devices,
    private readonly writer: ShardWriter,
    private readonly open: OpenConnections,
  ) {}

  async execute({ batch }: ApplyNatLogs): Promise<void> {
    const outcome = new BatchOutcome('syslog', batch);
    const reader = new NatLogReader(this.devices, outcome);
    for (const sender of batch.senders) await reader.read(sender);
    for (const [deviceId, format] of reader.newFormats) await this.devices.update(deviceId, { format });
    const byKey = groupBy(reader.connections, joinKey);
    await this.writer.write(batch.id, async (change) => {
      const lines = await this.open.apply(change, byKey, Date.now());
      change.emit('connections', { lines, blocks: reader.blocks, notes: outcome.settle(change) });
    });
  }
}
