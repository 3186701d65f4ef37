import { setTimeout as sleep } from 'node:timers/promises';
import type { OnApplicationBootstrap, OnModuleDestroy } from '@nestjs/common';
import type { Redis } from 'ioredis';
import type { Settings } from '#libs/config';
import { messageOf, SECOND } from '#libs/domain';
import { expectBatches, isBadData, log, measureBatch, persist, Repeater } from '#libs/telemetry';
import { type Keys, type StreamKind, STREAMS } from './keys';
import { reportRedisError, Script } from './redis';
import { type BatchNotes, parseEntry, type StreamEntry } from './stream-entry';

/** Where a consumer writes what is not a record. Both calls must be safe to repeat. */
export interface Notebook {
  note(batches: readonly BatchNotes[]): Promise<void>;
  setAside(stream: string, reason: string, content: string): Promise<void>;
}

type RawEntry = [id: string, fields: string[] | null];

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

/** Reads one stream as a member of its group. An entry is deleted only after it is stored or set aside. */
export abstract class StreamConsumer implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly redis: Redis;
  private readonly stream: string;
  private readonly group: string;
  private loop?: Repeater;
  private claimedAt = 0;

  constructor(
    private readonly kind: StreamKind,
    redis: Redis,
    keys: Keys,
    private readonly settings: Settings,
    private readonly notebook: Notebook,
  ) {
    // A blocking read holds its whole connection.
    this.redis = redis.duplicate().on('error', reportRedisError);
    this.stream = keys.stream(kind);
    this.group = STREAMS[kind].group;
  }

  /** Must be safe to repeat: an entry comes again if its consumer dies before acknowledging it. */
  protected abstract store(entries: StreamEntry[]): Promise<void>;

  onApplicationBootstrap(): void {
    expectBatches(this.kind);
    this.loop = new Repeater(`read ${STREAMS[this.kind].name}`, 0, () => this.consume());
  }

  async onModuleDestroy(): Promise<void> {
    await this.loop?.stop();
    this.redis.disconnect();
  }

  private async consume(): Promise<void> {
    const raw = await this.read();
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
      await measureBatch(this.kind, lines, firstArrival(chunk), () => this.storeIsolating(chunk));
      await FINISH.run(this.redis, [this.stream], [this.group, ...ids]);
      log.debug({ entries: ids.length, records: lines }, 'Stored a batch');
      [chunk, ids, lines] = [[], [], 0];
    }
    const caughtUp = raw.length > 0 && raw.length < this.settings.HB_CONSUMER_ENTRIES;
    if (caughtUp) await sleep(Math.max(0, readAt + BETWEEN_READS - Date.now()));
  }

  private async read(): Promise<RawEntry[]> {
    const { HB_CONSUMER_ID: id, HB_CONSUMER_ENTRIES: entriesPerBatch } = this.settings;
    const from = async (position: string): Promise<RawEntry[]> => {
      const reply = await this.redis.xreadgroup(
        'GROUP',
        this.group,
        id,
        'COUNT',
        entriesPerBatch,
        'BLOCK',
        WAIT_FOR_ENTRIES,
        'STREAMS',
        this.stream,
        position,
      );
      return reply?.[0]?.[1] ?? [];
    };
    try {
      if (Date.now() - this.claimedAt > SECOND) {
        await this.redis.xautoclaim(
          this.stream,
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
        this.claimedAt = Date.now();
      }
      return await from('>');
    } catch (error) {
      if (!messageOf(error).startsWith('NOGROUP')) throw error;
      await this.redis
        .xgroup('CREATE', this.stream, this.group, '0', 'MKSTREAM')
        .catch((refusal: unknown) => {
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
