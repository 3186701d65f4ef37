import { Inject, Injectable } from '@nestjs/common';
import { Redis } from 'ioredis';
import { type ConnectionRecord, joinKey, parseRecordLine, publicSideText } from '#libs/domain';
import { Keys, type RedisClient, Script, Shards } from '#libs/queue';
import { parseWaiting } from './waiting-half';

/** With more entries than this waiting, the consumers are behind and the look-up warns of it. */
const ENTRIES_SEARCHED = 16;

// One script, so that a record on its way from `sc` to the stream is seen in one of them.
const FIND = new Script<[string[], string[]]>(`
local waiting, leaving, limit = {}, {}, tonumber(ARGV[3])
for k = 3, #KEYS do
  if #waiting >= limit then break end
  for _, field in ipairs(redis.call('HKEYS', KEYS[k])) do
    local port, key = string.match(field, '^(%d+) (.*)$')
    if ARGV[1] == '' or port == ARGV[1] then table.insert(waiting, redis.call('HGET', KEYS[1], key) or '') end
  end
end
for _, entry in ipairs(redis.call('XRANGE', KEYS[2], '-', '+', 'COUNT', ${ENTRIES_SEARCHED})) do
  local records = entry[2][2]
  local at = string.find(records, ARGV[2], 1, true)
  while at and #leaving < limit do
    local first, last = at, string.find(records, '\\n', at, true) or #records + 1
    while first > 1 and string.byte(records, first - 1) ~= 10 do first = first - 1 end
    table.insert(leaving, string.sub(records, first, last - 1))
    at = string.find(records, ARGV[2], last, true)
  end
end
return {waiting, leaving}
`);

/** What Redis knows about a public address that PostgreSQL may not yet. */
@Injectable()
export class LiveRecords {
  constructor(
    @Inject(Redis) private readonly redis: RedisClient,
    keys: Keys,
    private readonly shards: Shards = new Shards(redis, keys),
  ) {}

  /** May include records of other ports that share a join key. Stops at about `limit` of each sort. */
  async at(publicIp: string, port: number | null, limit: number): Promise<ConnectionRecord[]> {
    const shards = await this.shards.all();
    const found = await Promise.all(shards.map((keys) => this.inShard(keys, publicIp, port, limit)));
    if (shards.length === 1) return found.flat();
    // If a device has moved, a close that names no public address may wait in another shard than its open.
    const partners = shards.map((keys) =>
      this.waitingFor(keys, found.filter((_, shard) => shard !== keys.number).flat()),
    );
    return [...found, ...(await Promise.all(partners))].flat();
  }

  private async waitingFor(keys: Keys, records: ConnectionRecord[]): Promise<ConnectionRecord[]> {
    if (records.length === 0) return [];
    const values = await this.redis.hmget(keys.halves, ...new Set(records.map(joinKey)));
    return values.flatMap(parseWaiting).map(({ record }) => record);
  }

  private async inShard(
    keys: Keys,
    publicIp: string,
    port: number | null,
    limit: number,
  ): Promise<ConnectionRecord[]> {
    const ports = port === null ? Array.from({ length: 256 }, (_, high) => high << 8) : [port];
    const [waiting, leaving] = await FIND.run(
      this.redis,
      [keys.halves, keys.stream('connections'), ...ports.map((each) => keys.halvesAt(publicIp, each))],
      [port ?? '', publicSideText(publicIp, port), limit],
    );
    return [...waiting.flatMap(parseWaiting).map(({ record }) => record), ...leaving.map(parseRecordLine)];
  }
}
