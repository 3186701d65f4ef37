/*
 * Notices when Redis has lost data, and mends what can be mended.
 *
 * The time of each check is written to Redis and then to PostgreSQL. A Redis that shows an earlier time than
 * PostgreSQL, or none, has forgotten something it had acknowledged: it lost its disk, or is a replica that lagged.
 * A replica that takes over may also lack only what came after the last check, and nothing can tell whether it
 * does. So every fail-over counts as a loss.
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
  redisShardsChecked,
  unendedSessions,
} from '#libs/database';
import { CHANNELS, iso, MINUTE, SECOND } from '#libs/domain';
import { ActiveSessions, LiveShards } from '#libs/live-state';
import { Backlog, isCluster, type Keys, type RedisClient, Script, Shards } from '#libs/queue';
import { log, Repeater } from '#libs/telemetry';

const EVERY = 2 * SECOND;

/** Gives the time that Redis shows, and moves it on only if it is not behind, so a loss shows until it is mended. */
const CHECK = new Script<[shown: string, nodeId: string, replication: string]>(`#!lua flags=allow-oom
local shown = redis.call('GET', KEYS[1]) or '0'
if tonumber(shown) >= tonumber(ARGV[1]) and tonumber(shown) < tonumber(ARGV[2]) then redis.call('SET', KEYS[1], ARGV[2]) end
return {shown, ARGV[3] == 'cluster' and redis.call('CLUSTER', 'MYID') or '', redis.call('INFO', 'replication')}
`);

interface Showing extends Pick<RedisCheck, 'at' | 'nodeId' | 'replicationId'> {
  /** It was a replica once. A restart gives a new replication id too, and loses nothing. */
  promoted: boolean;
}

const hasFailedOver = (last: RedisCheck, shown: Showing): boolean =>
  last.replicationId !== null &&
  (shown.nodeId !== last.nodeId || (shown.promoted && shown.replicationId !== last.replicationId));

@Injectable()
export class RedisWatch implements OnApplicationBootstrap, OnModuleDestroy {
  private turns?: Repeater;

  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(Redis) private readonly redis: RedisClient,
    private readonly shards: Shards,
    private readonly database: DataSource,
    private readonly backlog: Backlog,
    private readonly devices: Devices,
    private readonly live: LiveShards,
    private readonly sessions: ActiveSessions,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    // In case Redis lost the count of shards while nothing was running.
    const [first] = this.shards.known;
    const checked = await redisShardsChecked(this.database.manager);
    let count = 1;
    while (checked.has(first.ofShard(count).shard)) count++;
    await this.shards.open(count);
    this.turns = new Repeater('check that Redis is whole', EVERY, () => this.check());
  }

  async onModuleDestroy(): Promise<void> {
    await this.turns?.stop();
  }

  private async check(): Promise<void> {
    const at = Date.now();
    // Before the check, so that this is never read from a Redis that has just lost it.
    const { since } = await this.backlog.read();
    for (const keys of this.shards.known) await this.checkShard(keys, at, Math.min(since ?? at, at));
  }

  private async checkShard(keys: Keys, at: number, backlogSince: number): Promise<void> {
    const { manager } = this.database;
    const halves = await this.live.at(keys.number).open.count();
    const last = await lastRedisCheck(manager, keys.shard);
    const shown = await this.show(keys, last?.at ?? 0, at);
    if (last && (shown.at < last.at || hasFailedOver(last, shown))) {
      await this.recover(
        keys,
        { ...last, backlogSince: Math.min(last.backlogSince, backlogSince) },
        shown.at,
      );
      await this.show(keys, 0, Math.max(at, last.at));
    }
    await noteRedisCheck(manager, keys.shard, {
      ...shown,
      at,
      backlogSince,
      halvesSince: halves > 0 ? at - this.settings.HB_PURGE_SECONDS * SECOND - MINUTE : at,
    });
  }

  private async show(keys: Keys, expected: number, next: number): Promise<Showing> {
    const mode = isCluster(this.redis) ? 'cluster' : 'alone';
    const [at, nodeId, info] = await CHECK.run(this.redis, [keys.checkedAt], [expected, next, mode]);
    return {
      at: Number(at),
      nodeId: nodeId || null,
      replicationId: /^master_replid:(\w+)/m.exec(info)?.[1] ?? '',
      promoted: /^master_replid2:0*[1-9a-f]/m.test(info),
    };
  }

  /** Safe to repeat. `shown` is the last check that Redis remembers, or 0. */
  private async recover(keys: Keys, last: RedisCheck, shown: number): Promise<void> {
    const { manager } = this.database;
    const backlogSince = Math.min(last.backlogSince, shown || Infinity);
    const natSince = shown > 0 ? backlogSince : Math.min(backlogSince, last.halvesSince);
    const hasSessions = keys.number === 0;
    log.error(
      { shard: keys.number },
      `Redis has ${shown < last.at ? 'lost data' : 'failed over'}. Records since ${iso(natSince)} may be missing, which is recorded as a gap.` +
        (hasSessions ? ' Live sessions are being restored from PostgreSQL.' : ''),
    );
    for (const channel of CHANNELS.filter((each) => hasSessions || each !== 'radius'))
      await markLost(manager, channel, {
        from: channel === 'radius' ? backlogSince : natSince,
        to: Date.now(),
      });
    if (!hasSessions) return;
    const devices = await this.devices.current();
    for await (const page of unendedSessions(manager))
      await this.sessions.restore(page, (deviceId, at) => devices.realmOf(deviceId, at));
  }
}
