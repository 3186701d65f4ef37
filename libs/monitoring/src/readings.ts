import { Inject, Injectable } from '@nestjs/common';
import { Redis } from 'ioredis';
import type { EntityManager } from 'typeorm';
import type { AppName } from '#libs/config';
import { type DeviceTotals, deviceTotals, setAsideCount, storedConnections } from '#libs/database';
import {
  Backlog,
  type BacklogState,
  type CounterName,
  Counters,
  Presence,
  type RedisClient,
  type RedisMemory,
  redisMemory,
  redisServers,
} from '#libs/queue';

/** Where batches wait, in the order that they pass through. */
export const STAGES = ['spool', 'queue', 'connections', 'sessions'] as const;
export type Stage = (typeof STAGES)[number];

export interface RedisReading {
  counts: Map<CounterName, number>;
  waiting: Record<Stage, { batches: number; oldestSeconds: number }>;
  setAside: number;
  running: Record<AppName, number>;
  /** In a cluster, of the fullest master. */
  memory: RedisMemory | undefined;
}

export interface DatabaseReading {
  connections: number;
  devices: DeviceTotals[];
  setAside: number;
}

function byStage({ spooled, queued, connections, sessions, oldest }: BacklogState): RedisReading['waiting'] {
  const at = (stage: Stage, batches: number): RedisReading['waiting'][Stage] => ({
    batches,
    oldestSeconds: Math.max(0, Date.now() - oldest[stage]) / 1000,
  });
  return {
    spool: at('spool', spooled),
    queue: at('queue', queued),
    connections: at('connections', connections),
    sessions: at('sessions', sessions),
  };
}

/** What Redis knows of the pipeline. Each server is read by itself, since it matters most while the other is away. */
@Injectable()
export class RedisReader {
  constructor(
    @Inject(Redis) private readonly redis: RedisClient,
    private readonly backlog: Backlog,
    private readonly counters: Counters,
    private readonly presence: Presence,
  ) {}

  async read(): Promise<RedisReading> {
    const [counts, backlog, running, memories] = await Promise.all([
      this.counters.read(),
      this.backlog.read(),
      this.presence.running(),
      Promise.all(redisServers(this.redis).map((server) => redisMemory(server))),
    ]);
    const [memory] = memories.sort((a, b) => b.used / b.limit - a.used / a.limit);
    return { counts, waiting: byStage(backlog), setAside: backlog.failed, running, memory };
  }
}

export async function readDatabase(manager: EntityManager): Promise<DatabaseReading> {
  const { complete, halves } = await storedConnections(manager);
  return {
    connections: complete + halves,
    devices: await deviceTotals(manager),
    setAside: await setAsideCount(manager),
  };
}
