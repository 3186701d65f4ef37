import { setTimeout as sleep } from 'node:timers/promises';
import type { Settings } from '#libs/config';
import { SECOND } from '#libs/domain';
import { impatient } from '#libs/telemetry';
import type { DatabaseReading, RedisReading } from './readings';
import { type Snapshot, systemState, type SystemState } from './system-state';

const PATIENCE = 5 * SECOND;
/** Counters move a batch at a time, so a rate over less would jump about. */
const SHORTEST_SPAN = SECOND;
const LONGEST_SPAN = 10 * SECOND;

/** Works out rates from its own recent readings. It reads only when asked, so the first answer takes a second. */
export class SystemWatch {
  private readonly readRedis: () => Promise<RedisReading | undefined>;
  private readonly readDatabase: () => Promise<DatabaseReading | undefined>;
  /** Oldest first, and at most one a second. */
  private recent: Snapshot[] = [];

  constructor(
    private readonly settings: Settings,
    readRedis: () => Promise<RedisReading | undefined> | undefined,
    readDatabase: () => Promise<DatabaseReading | undefined> | undefined,
  ) {
    this.readRedis = impatient(PATIENCE, readRedis);
    this.readDatabase = impatient(PATIENCE, readDatabase);
  }

  async state(): Promise<SystemState> {
    this.recent = this.recent.filter(({ at }) => at <= Date.now() && at > Date.now() - LONGEST_SPAN);
    const before = this.recent[0] ?? (await this.snapshot());
    await sleep(Math.max(0, before.at + SHORTEST_SPAN - Date.now()));
    return systemState(before, await this.snapshot(), this.settings);
  }

  private async snapshot(): Promise<Snapshot> {
    const at = Date.now();
    const [redis, database] = await Promise.all([this.readRedis(), this.readDatabase()]);
    const snapshot = { at, redis, database };
    if (at - (this.recent.at(-1)?.at ?? 0) >= SHORTEST_SPAN) this.recent.push(snapshot);
    return snapshot;
  }
}
