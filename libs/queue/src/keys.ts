export const QUEUE_NAME = 'critical';

export const STREAMS = {
  connections: { name: 'out-cons', group: 'syslog-consumer-group' },
  sessions: { name: 'out-sessions', group: 'radius-consumer-group' },
} as const;

export type StreamKind = keyof typeof STREAMS;

/**
 * The Redis layout; docs/storage.md describes each key. A shard is one queue, its state and its streams
 * under one hash tag, so that a script may touch them all on a cluster too. The injected keys are the first
 * shard's, which also holds the sessions and all that the agents report.
 */
export class Keys {
  /** BullMQ puts the queue's own keys below this. */
  readonly shard: string;
  readonly turn: string;
  readonly appliedBatches: string;
  readonly purgeTurn: string;
  readonly halves: string;
  readonly purgedThrough: string;
  readonly sessions: string;
  readonly online: string;
  readonly restarts: string;
  readonly ipMap: string;
  readonly counters: string;
  readonly unknownSenders: string;
  readonly spools: string;
  readonly checkedAt: string;
  readonly shardCount: string;
  readonly presence: string;
  readonly intakeRules: string;
  /** BullMQ puts the keys of the exports' queue below this. */
  readonly exports: string;

  constructor(
    private readonly prefix: string,
    readonly number = 0,
  ) {
    this.shard = `${prefix}:{${number}}`;
    this.turn = `${this.shard}:turn`;
    this.appliedBatches = `${this.shard}:applied`;
    this.purgeTurn = `${this.shard}:purge-turn`;
    this.halves = `${this.shard}:sc`;
    this.purgedThrough = `${this.halves}:purged`;
    this.sessions = `${this.shard}:ars`;
    this.online = `${this.sessions}:online`;
    this.restarts = `${this.sessions}:restarts`;
    this.ipMap = `${this.shard}:ip-map`;
    this.counters = `${this.shard}:counters`;
    this.unknownSenders = `${this.shard}:unknown-senders`;
    this.spools = `${this.shard}:spools`;
    this.checkedAt = `${this.shard}:checked-at`;
    this.shardCount = `${prefix}:{0}:shards`;
    this.presence = `${prefix}:apps`;
    this.intakeRules = `${prefix}:intake-rules`;
    this.exports = `${prefix}:{exports}`;
  }

  ofShard(number: number): Keys {
    return new Keys(this.prefix, number);
  }

  stream(kind: StreamKind): string {
    return `${this.shard}:${STREAMS[kind].name}`;
  }

  /** One small hash for each 256 ports of a public address: Redis packs those tightly. */
  halvesAt(publicIp: string, port: number): string {
    return `${this.halves}:public:${publicIp}:${port >> 8}`;
  }

  flows(what: 'templates' | 'sequences' | 'waiting'): string {
    return `${this.prefix}:flows:${what}`;
  }

  lastReport(reporter: string): string {
    return `${this.counters}:${reporter}`;
  }
}
