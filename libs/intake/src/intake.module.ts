import { Controller, Module } from '@nestjs/common';
import { MessagePattern, Payload, RpcException } from '@nestjs/microservices';
import { type Channel, messageOf } from '#libs/domain';
import { type Batch, BatchQueue, PublishedRules, QueueRoom, SpoolReports } from '#libs/queue';
import { LiveRules } from './live-rules';
import { Spooling } from './spool/spooling';

@Controller()
class BatchController {
  constructor(private readonly queue: BatchQueue) {}

  @MessagePattern('syslog')
  syslog(@Payload() batch: Batch): Promise<void> {
    return this.enqueue('syslog', batch);
  }

  @MessagePattern('radius')
  radius(@Payload() batch: Batch): Promise<void> {
    return this.enqueue('radius', batch);
  }

  @MessagePattern('flow')
  flow(@Payload() batch: Batch): Promise<void> {
    return this.enqueue('flow', batch);
  }

  private async enqueue(channel: Channel, batch: Batch): Promise<void> {
    try {
      await this.queue.add(channel, batch);
    } catch (error) {
      // Nest would replace any other error with "Internal server error".
      throw new RpcException(new Error(messageOf(error)));
    }
  }
}

/** Puts the batches of an agent's transport on the queue. */
@Module({
  controllers: [BatchController],
  providers: [BatchQueue, LiveRules, PublishedRules, QueueRoom, Spooling, SpoolReports],
  exports: [LiveRules, Spooling],
})
export class IntakeModule {}
