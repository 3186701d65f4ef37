/*
 * Notices when Redis has lost data, and mends what can be mended.
 *
 * The time of each check is written to Redis and then to PostgreSQL. A Redis that shows an earlier time than
 * PostgreSQL, or none, has forgotten something it had acknowledged: it lost its disk, or is a replica that lagged.
 */
import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Redis } from 'ioredis';
import { DataSource } from 'typeorm';
import { SETTINGS, type Settings } from '#libs/config';
import {
  Devices,
  lastRedisCheck,
  markLost,
  noteRedisCheck,
  type RedisCheck,
  unendedSessions,
} from '#libs/database';
import { CHANNELS, iso, MINUTE, SECOND } from '#libs/domain';
import { ActiveSessions, OpenConnections } from '#libs/live-state';
import { Backlog, Keys, Script } from '#libs/queue';
import { log, Repeater } from '#libs/telemetry';

const EVERY = 2 * SECOND;

/** Gives the time that Redis shows, and moves it on only if it is not behind, so a loss shows until it is mended. */
const CHECK = new Script<string>(`#!lua flags=allow-oom
local shown = redis.call('GET', KEYS[1]) or '0'
if tonumber(shown) >= tonumber(ARGV[1]) and tonumber(shown) < tonumber(ARGV[2]) then redis.call('SET', KEYS[1], ARGV[2]) end
return shown
`);

@Injectable()
export class RedisWatch implements OnApplicationBootstrap, OnModuleDestroy {
  private turns?: Repeater;

  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly redis: Redis,
    private readonly keys: Keys,
    private readonly database: DataSource,
    private readonly backlog: Backlog,
    private readonly devices: Devices,
    private readonly connections: OpenConnections,
    private readonly sessions: ActiveSessions,
  ) {}

  onApplicationBootstrap(): void {
    this.turns = new Repeater('check that Redis is whole', EVERY, () => this.check());
  }

  async onModuleDestroy(): Promise<void> {
    await this.turns?.stop();
  }

  private async check(): Promise<void> {
    const { manager } = this.database;
    const at = Date.now();
    // Before the check, so that these are never read from a Redis that has just lost them.
    const [{ since }, halves] = await Promise.all([this.backlog.read(), this.connections.count()]);
    const last = await lastRedisCheck(manager, this.keys.shard);
    const shown = Number(await CHECK.run(this.redis, [this.keys.checkedAt], [last?.at ?? 0, at]));
    if (last && shown < last.at) {
      await this.recover(last, shown);
      await CHECK.run(this.redis, [this.keys.checkedAt], [0, Math.max(at, last.at)]);
    }
    await noteRedisCheck(manager, this.keys.shard, {
      at,
      backlogSince: Math.min(since ?? at, at),
      halvesSince: halves > 0 ? at - this.settings.HB_PURGE_SECONDS * SECOND - MINUTE : at,
    });
  }

  /** Safe to repeat. `shown` is the last check that Redis remembers, or 0. */
  private async recover(last: RedisCheck, shown: number): Promise<void> {
    const { manager } = this.database;
    const backlogSince = Math.min(last.backlogSince, shown || Infinity);
    const natSince = shown > 0 ? backlogSince : Math.min(backlogSince, last.halvesSince);
    log.error(
      `Redis has lost data. Records since ${iso(natSince)} may be missing, which is recorded as a gap. Live sessions are being restored from PostgreSQL.`,
    );
    for (const channel of CHANNELS)
      await markLost(manager, channel, {
        from: channel === 'radius' ? backlogSince : natSince,
        to: Date.now(),
      });
    const devices = await this.devices.current();
    for await (const page of unendedSessions(manager))
      await this.sessions.restore(page, (deviceId, at) => devices.realmOf(deviceId, at));
  }
}
