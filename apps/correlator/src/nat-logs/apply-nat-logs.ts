import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { CustomFormats, Devices } from '#libs/database';
import { groupBy, joinKey } from '#libs/domain';
import { LiveShards } from '#libs/live-state';
import type { Batch } from '#libs/queue';
import { BatchOutcome } from '../batch-outcome';
import { noteLosses } from '../note-losses';
import { FlowReader } from './flow-reader';
import { NatLogReader } from './nat-log-reader';

export class ApplyNatLogs extends Command<void> {
  constructor(
    readonly batch: Batch,
    readonly channel: 'syslog' | 'flow' = 'syslog',
    readonly shard = 0,
  ) {
    super();
  }
}

@CommandHandler(ApplyNatLogs)
export class ApplyNatLogsHandler implements ICommandHandler<ApplyNatLogs> {
  constructor(
    private readonly devices: Devices,
    private readonly formats: CustomFormats,
    private readonly shards: LiveShards,
  ) {}

  async execute({ batch, channel, shard }: ApplyNatLogs): Promise<void> {
    const outcome = new BatchOutcome(channel, batch);
    const reader =
      channel === 'flow'
        ? new FlowReader(this.devices, outcome)
        : new NatLogReader(this.devices, await this.formats.recent(), outcome);
    for (const sender of batch.senders) await reader.read(sender);
    await noteLosses(batch, this.devices, outcome.activity);
    if (reader instanceof NatLogReader)
      for (const [deviceId, format] of reader.newFormats) await this.devices.update(deviceId, { format });
    const byKey = groupBy(reader.connections, joinKey);
    const { writer, open } = this.shards.at(shard);
    await writer.write(batch.id, async (change) => {
      const lines = await open.apply(change, byKey, Date.now());
      change.emit('connections', { lines, blocks: reader.blocks, notes: outcome.settle(change) });
    });
  }
}
