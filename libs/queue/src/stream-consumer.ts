import { setTimeout as sleep } from 'node:timers/promises';
import type { OnApplicationBootstrap, OnModuleDestroy } from '@nestjs/common';
import type { Settings } from '#libs/config';
import { messageOf, SECOND } from '#libs/domain';
import { expectBatches, isBadData, log, measureBatch, persist, Repeater } from '#libs/telemetry';
import { type Keys, type StreamKind, STREAMS } from './keys';
import { reportRedisError, Script } from './redis';
import { duplicate, type RedisClient } from './redis-client';
import { Shards, type Stoppable } from './shards';
import { type BatchNotes, parseEntry, type StreamEntry } from './stream-entry';

/** Where a consumer writes what is not a record. Both calls must be safe to repeat. */
export interface Notebook {
  note(batches: readonly BatchNotes[]): Promise<void>;
  setAside(stream: string, reason: string, content: string): Promise<void>;
}

type RawEntry = [id: string, fields: string[] | null];

/** One shard's stream. */
interface Source {
  /** Its own, since a blocking read holds a whole connection. */
  redis: RedisClient;
  stream: string;
  claimedAt: number;
}

/** Entries that another consumer has held this long are taken over. If it was only slow, no harm is done. */
const ABANDONED_AFTER = 10 * SECOND;
const WAIT_FOR_ENTRIES = 500;
const LINES_PER_WRITE = 20_000;
/** A write costs a dozen statements however few its rows, so while records flow they are left to gather. */
const BETWEEN_READS = 200;

// Not a transaction, which a Redis at its memory limit may refuse just when this would free memory.
const FINISH = new Script<null>(`#!lua flags=allow-oom
redis.call('XACK', KEYS[1], unpack(ARGV))
redis.call('XDEL', KEYS[1], unpack(ARGV, 2))
`);

// Each new container has a new name, and Redis keeps every name for ever. One still in use is back with its next read.
const FORGET_IDLE_CONSUMERS = new Script<null>(`#!lua flags=allow-oom
for _, consumer in ipairs(redis.call('XINFO', 'CONSUMERS', KEYS[1], ARGV[1])) do
  local name, pending = consumer[2], consumer[4]
  if pending == 0 then redis.call('XGROUP', 'DELCONSUMER', KEYS[1], ARGV[1], name) end
end
`);

/** Reads its stream in every shard, as a member of its group. An entry is deleted only after it is stored or set aside. */
export abstract class StreamConsumer implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly group: string;
  private loops?: Stoppable;
  private lastWrite: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly kind: StreamKind,
    private readonly redis: RedisClient,
    private readonly keys: Keys,
    private readonly settings: Settings,
    private readonly notebook: Notebook,
    private readonly shards = new Shards(redis, keys),
  ) {
    this.group = STREAMS[kind].group;
  }

  /** Must be safe to repeat: an entry comes again if its consumer dies before acknowledging it. */
  protected abstract store(entries: StreamEntry[]): Promise<void>;

  onApplicationBootstrap(): void {
    expectBatches(this.kind);
    // The sessions are all on the first shard.
    this.loops =
      this.kind === 'sessions' ? this.follow(this.keys) : this.shards.follow((keys) => this.follow(keys));
  }

  async onModuleDestroy(): Promise<void> {
    await this.loops?.stop();
  }

  private follow(keys: Keys): Stoppable {
    const redis = duplicate(this.redis);
    redis.on('error', reportRedisError);
    const source = { redis, stream: keys.stream(this.kind), claimedAt: 0 };
    const loop = new Repeater(`read ${STREAMS[this.kind].name}`, 0, () => this.consume(source));
    return { stop: () => loop.stop().then(() => redis.disconnect()) };
  }

  /** Shards take turns, so that their number does not multiply the connections to PostgreSQL. */
  private storeInTurn(entries: StreamEntry[]): Promise<void> {
    const stored = this.lastWrite.then(() => this.storeIsolating(entries));
    this.lastWrite = stored.catch(() => undefined);
    return stored;
  }

  private async consume(source: Source): Promise<void> {
    const raw = await this.read(source);
    const readAt = Date.now();
    let chunk: StreamEntry[] = [];
    let ids: string[] = [];
    let lines = 0;
    for (const [index, [id, fields]] of raw.entries()) {
      const entry = fields && (await this.parse(fields));
      ids.push(id);
      if (entry) chunk.push(entry);
      lines += entry?.lines.length ?? 0;
      if (lines < LINES_PER_WRITE && index < raw.length - 1) continue;
      await measureBatch(this.kind, lines, firstArrival(chunk), () => this.storeInTurn(chunk));
      await FINISH.run(source.redis, [source.stream], [this.group, ...ids]);
      log.debug({ entries: ids.length, records: lines }, 'Stored a batch');
      [chunk, ids, lines] = [[], [], 0];
    }
    const caughtUp = raw.length > 0 && raw.length < this.settings.HB_CONSUMER_ENTRIES;
    if (caughtUp) await sleep(Math.max(0, readAt + BETWEEN_READS - Date.now()));
  }

  private async read(source: Source): Promise<RawEntry[]> {
    const { redis, stream } = source;
    const { HB_CONSUMER_ID: id, HB_CONSUMER_ENTRIES: entriesPerBatch } = this.settings;
    const from = async (position: string): Promise<RawEntry[]> => {
      const reply = await redis.xreadgroup(
        'GROUP',
        this.group,
        id,
        'COUNT',
        entriesPerBatch,
        'BLOCK',
        WAIT_FOR_ENTRIES,
        'STREAMS',
        stream,
        position,
      );
      return reply?.[0]?.[1] ?? [];
    };
    try {
      if (Date.now() - source.claimedAt > SECOND) {
        await redis.xautoclaim(
          stream,
          this.group,
          id,
          ABANDONED_AFTER,
          '0',
          'COUNT',
          entriesPerBatch,
          'JUSTID',
        );
        const unfinished = await from('0');
        if (unfinished.length > 0) return unfinished;
        if (source.claimedAt === 0) await FORGET_IDLE_CONSUMERS.run(redis, [stream], [this.group]);
        source.claimedAt = Date.now();
      }
      return await from('>');
    } catch (error) {
      if (!messageOf(error).startsWith('NOGROUP')) throw error;
      await redis.xgroup('CREATE', stream, this.group, '0', 'MKSTREAM').catch((refusal: unknown) => {
        if (!messageOf(refusal).startsWith('BUSYGROUP')) throw refusal;
      });
      return [];
    }
  }

  private async parse(fields: string[]): Promise<StreamEntry | null> {
    try {
      return parseEntry(fields);
    } catch (error) {
      await this.setAside(error, fields);
      return null;
    }
  }

  /** One bad record must not fail its neighbours: halve the work until it stands alone. */
  private async storeIsolating(entries: StreamEntry[]): Promise<void> {
    try {
      await persist('write to PostgreSQL', async () => {
        await this.store(entries);
        await this.notebook.note(entries.flatMap(({ notes }) => notes ?? []));
      });
    } catch (error) {
      if (!isBadData(error)) throw error;
      const parts = split(entries);
      if (parts.length < 2) await this.setAside(error, entries);
      else for (const part of parts) await this.storeIsolating(part);
    }
  }

  private async setAside(error: unknown, content: unknown): Promise<void> {
    const { name } = STREAMS[this.kind];
    log.error(
      { reason: messageOf(error) },
      `A record from ${name} cannot be stored. It is kept in the table set_aside.`,
    );
    await persist('set a record aside', () =>
      this.notebook.setAside(name, messageOf(error), JSON.stringify(content)),
    );
  }
}

const firstArrival = (entries: StreamEntry[]): number =>
  Math.min(...entries.map(({ notes }) => notes?.receivedAt ?? Infinity));

function halve<Item>(items: Item[]): Item[][] {
  const middle = Math.ceil(items.length / 2);
  return [items.slice(0, middle), items.slice(middle)].filter((half) => half.length > 0);
}

function split(entries: StreamEntry[]): StreamEntry[][] {
  const [entry] = entries;
  if (!entry || entries.length > 1) return halve(entries);
  const empty: StreamEntry = { lines: [], blocks: [], notes: null };
  return [
    ...halve(entry.lines).map((lines) => [{ ...empty, lines }]),
    ...halve(Array.isArray(entry.blocks) ? entry.blocks : []).map((blocks) => [{ ...empty, blocks }]),
    ...(entry.notes ? [[{ ...empty, notes: entry.notes }]] : []),
  ];
}
