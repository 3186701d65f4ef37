import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { Redis } from 'ioredis';
import { durabilityFaults, type RedisClient } from '#libs/queue';
import { log } from '#libs/telemetry';

/** A NAS forgets a record once it is answered, so an answer is only as good as Redis's disk. */
@Injectable()
export class DurabilityCheck implements OnModuleInit {
  constructor(@Inject(Redis) private readonly redis: RedisClient) {}

  async onModuleInit(): Promise<void> {
    const checked = this.check();
    if (this.redis.status === 'ready') await checked;
  }

  private async check(): Promise<void> {
    const faults = await durabilityFaults(this.redis);
    if (faults === null) {
      log.warn('Redis does not show its settings. Make sure that it syncs every write and evicts nothing.');
    } else if (faults.length > 0) {
      log.warn(`A Redis crash could lose answered RADIUS requests. Set in redis.conf: ${faults.join('; ')}`);
    }
  }
}
