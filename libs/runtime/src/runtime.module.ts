import { type DynamicModule, Inject, Module, type OnApplicationShutdown, type Type } from '@nestjs/common';
import { Redis } from 'ioredis';
import { PROCESS_NAME, SETTINGS, type Settings, Vault } from '#libs/config';
import {
  Backlog,
  Counters,
  FlowMemory,
  isServing,
  Keys,
  openRedis,
  type Patience,
  Presence,
  type RedisClient,
  Shards,
} from '#libs/queue';
import { addProbe } from '#libs/telemetry';

/** The root of every Nest process: its settings and its Redis connection, around its own module. */
@Module({})
export class RuntimeModule implements OnApplicationShutdown {
  constructor(@Inject(Redis) private readonly redis: RedisClient) {
    addProbe('redis', () => isServing(redis));
  }

  static around(module: Type, name: string, settings: Settings, patience: Patience): DynamicModule {
    const providers = [
      { provide: SETTINGS, useValue: settings },
      { provide: PROCESS_NAME, useValue: name },
      { provide: Vault, useValue: new Vault(settings) },
      { provide: Keys, useValue: new Keys(settings.HB_REDIS_PREFIX) },
      { provide: Redis, useFactory: () => openRedis(settings, patience) },
      Backlog,
      Counters,
      FlowMemory,
      Presence,
      Shards,
    ];
    return { module: RuntimeModule, global: true, imports: [module], providers, exports: providers };
  }

  onApplicationShutdown(): void {
    this.redis.disconnect();
  }
}
