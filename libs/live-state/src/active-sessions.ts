import { Inject, Injectable } from '@nestjs/common';
import { Redis } from 'ioredis';
import {
  type AccountingRecord,
  foldAccounting,
  groupBy,
  isEndedByRestart,
  isRestart,
  isSessionRecord,
  onlineUntil,
  type Session,
  sessionKey,
} from '#libs/domain';
import { Keys, type RedisClient } from '#libs/queue';
import type { Change } from './change';
import { ShardWriter } from './shard-writer';

/** A field of `ars`. Ended sessions stay until the purge, so that a late record cannot revive them. */
interface LiveEntry {
  sessions: Session[];
  /** The fields of the IP map that it claims. */
  addresses: string[];
}

/** A field of the IP map, which is named `<realm id> <address or prefix>`. */
export interface IpMapEntry {
  username: string | null;
  session: string;
  since: number;
}

export type RealmOf = (deviceId: number, at: number) => number;

const SESSIONS_PER_KEY = 4;
const PAGE = 1000;

const withPresentAddresses = (session: Session): Session => ({
  ...session,
  addresses: session.addresses.filter(({ left }) => left === null),
});

/**
 * The live view of who is online: `ars` and the IP map. Answers never come from it; they come from the
 * sessions in PostgreSQL, which is why it may forget a session that has ended or fallen silent.
 */
@Injectable()
export class ActiveSessions {
  constructor(
    @Inject(Redis) private readonly redis: RedisClient,
    private readonly keys: Keys,
    private readonly writer: ShardWriter,
  ) {}

  async apply(
    change: Change,
    records: readonly AccountingRecord[],
    realmOf: RealmOf,
    now: number,
  ): Promise<void> {
    const restarts = await this.restartsOf(records);
    for (const { nas, at } of records.filter(isRestart)) {
      if (at <= (restarts.get(nas) ?? 0)) continue;
      restarts.set(nas, at);
      change.setField(this.keys.restarts, nas, String(at));
    }
    const byKey = groupBy(records.filter(isSessionRecord), sessionKey);
    await this.rewrite(change, [...byKey.keys()], now, realmOf, restarts, (key, sessions) =>
      foldAccounting(sessions, byKey.get(key) ?? [])
        .slice(-SESSIONS_PER_KEY)
        .map(withPresentAddresses),
    );
  }

  /** Brings back sessions that Redis has lost. What it has heard of one since, or still knows, is kept if it is newer. */
  async restore(stored: readonly Session[], realmOf: RealmOf): Promise<void> {
    const now = Date.now();
    const byKey = groupBy(
      stored.filter((session) => onlineUntil(session) > now),
      sessionKey,
    );
    await this.writer.write(null, async (change) => {
      const restarts = await this.restartsOf(stored);
      await this.rewrite(change, [...byKey.keys()], now, realmOf, restarts, (key, known) => {
        const restored = byKey.get(key) ?? [];
        const isNewer = known.some(({ lastSeen }) =>
          restored.every((session) => session.lastSeen <= lastSeen),
        );
        return isNewer ? known : restored.slice(-SESSIONS_PER_KEY).map(withPresentAddresses);
      });
    });
  }

  /** Takes offline the sessions that a NAS's latest restart has ended, a page at a time. */
  async applyRestart(nas: string, realmOf: RealmOf): Promise<void> {
    const restarts = new Map([[nas, Number(await this.redis.hget(this.keys.restarts, nas))]]);
    const match = `${sessionKey({ nas, sessionId: '' }).replace(/[\\*?[\]]/g, '\\$&')}*`;
    for await (const page of this.redis.zscanStream(this.keys.online, { match, count: PAGE })) {
      const keys = [...new Set((page as string[]).filter((_, index) => index % 2 === 0))];
      if (keys.length === 0) continue;
      await this.writer.write(null, (change) =>
        this.rewrite(change, keys, Date.now(), realmOf, restarts, (_, sessions) => sessions),
      );
    }
  }

  /** Forgets sessions that have been offline since before the cutoff. */
  async purge(cutoff: number): Promise<void> {
    const due = (): Promise<string[]> =>
      this.redis.zrangebyscore(this.keys.online, '-inf', cutoff, 'LIMIT', 0, PAGE);
    while ((await due()).length > 0) {
      await this.writer.write(null, async (change) =>
        this.rewrite(
          change,
          await due(),
          cutoff,
          () => 0,
          new Map(),
          () => [],
        ),
      );
    }
  }

  async counts(now: number): Promise<{ online: number; addresses: number }> {
    const [online, addresses] = await Promise.all([
      this.redis.zcount(this.keys.online, `(${now}`, '+inf'),
      this.redis.hlen(this.keys.ipMap),
    ]);
    return { online, addresses };
  }

  private async restartsOf(items: readonly { nas: string }[]): Promise<Map<string, number>> {
    const names = [...new Set(items.map(({ nas }) => nas))];
    return new Map((await this.fields(this.keys.restarts, names)).map(([nas, at]) => [nas, Number(at)]));
  }

  private async rewrite(
    change: Change,
    keys: string[],
    now: number,
    realmOf: RealmOf,
    restarts: ReadonlyMap<string, number>,
    update: (key: string, sessions: Session[]) => Session[],
  ): Promise<void> {
    const stored = new Map(await this.fields(this.keys.sessions, keys));
    const released: [field: string, key: string][] = [];
    const claimed: [field: string, entry: IpMapEntry][] = [];
    for (const key of keys) {
      const before = JSON.parse(stored.get(key) ?? '{"sessions":[],"addresses":[]}') as LiveEntry;
      const sessions = update(key, before.sessions);
      const live = sessions.filter(
        (session) =>
          session.status !== 'stop' &&
          !session.child &&
          !isEndedByRestart(session, restarts.get(session.nas) ?? 0),
      );
      const claims = live.flatMap((session) =>
        session.addresses.map(({ network, username, shown }): [string, IpMapEntry] => [
          `${realmOf(session.deviceId, session.lastSeen)} ${network}`,
          { username, session: key, since: shown },
        ]),
      );
      released.push(...before.addresses.map((field): [string, string] => [field, key]));
      claimed.push(...claims);
      if (sessions.length === 0) {
        change.deleteField(this.keys.sessions, key);
        change.deleteScore(this.keys.online, key);
      } else {
        const entry: LiveEntry = { sessions, addresses: claims.map(([field]) => field) };
        change.setField(this.keys.sessions, key, JSON.stringify(entry));
        change.setScore(this.keys.online, key, Math.max(now, ...live.map(onlineUntil)));
      }
    }
    await this.remap(change, released, claimed);
  }

  /** The newest claim wins, and a late Stop frees an address only if its own session still has it. */
  private async remap(
    change: Change,
    released: [string, string][],
    claimed: [string, IpMapEntry][],
  ): Promise<void> {
    const fields = [...new Set([...released, ...claimed].map(([field]) => field))];
    const before = new Map(await this.fields(this.keys.ipMap, fields));
    const map = new Map([...before].map(([field, value]) => [field, JSON.parse(value) as IpMapEntry]));
    for (const [field, key] of released) if (map.get(field)?.session === key) map.delete(field);
    for (const [field, entry] of claimed)
      if (entry.since >= (map.get(field)?.since ?? 0)) map.set(field, entry);
    for (const field of fields) {
      const value = map.has(field) ? JSON.stringify(map.get(field)) : undefined;
      if (value === before.get(field)) continue;
      if (value === undefined) change.deleteField(this.keys.ipMap, field);
      else change.setField(this.keys.ipMap, field, value);
    }
  }

  /** The named fields of a hash that exist, with their values. */
  private async fields(key: string, names: string[]): Promise<[string, string][]> {
    const values = names.length === 0 ? [] : await this.redis.hmget(key, ...names);
    return names.flatMap((name, index): [string, string][] => (values[index] ? [[name, values[index]]] : []));
  }
}
