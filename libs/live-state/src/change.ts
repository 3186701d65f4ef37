import { pack } from 'msgpackr';
import { type CounterName, entryFields, type Keys, type StreamEntry, type StreamKind } from '#libs/queue';

type Verb = 'HDEL' | 'HSET' | 'ZREM' | 'ZADD';

/** Lua's `unpack` fails at about 8,000 items. Even, so that a pair is never split. */
const ARGUMENTS_PER_COMMAND = 4000;

/** The writes of one atomic step, merged into as few commands as they allow. Removals run before additions. */
export class Change {
  /** The stream's key, then the entry's fields. */
  entry: string[] = [];
  /** Key and field in turn. Index entries go each to a hash of its own, so merging them would only cost. */
  readonly unindexed: string[] = [];
  readonly indexed: string[] = [];
  private readonly counts = new Map<CounterName, number>();
  private readonly writes: Record<Verb, Map<string, string[]>> = {
    HDEL: new Map(),
    ZREM: new Map(),
    HSET: new Map(),
    ZADD: new Map(),
  };

  constructor(private readonly keys: Keys) {}

  setField(key: string, field: string, value: string): void {
    this.argumentsOf('HSET', key).push(field, value);
  }

  deleteField(key: string, field: string): void {
    this.argumentsOf('HDEL', key).push(field);
  }

  setScore(key: string, member: string, score: number): void {
    this.argumentsOf('ZADD', key).push(String(score), member);
  }

  deleteScore(key: string, member: string): void {
    this.argumentsOf('ZREM', key).push(member);
  }

  count(name: CounterName, by: number): void {
    this.counts.set(name, (this.counts.get(name) ?? 0) + by);
  }

  emit(kind: StreamKind, entry: StreamEntry): void {
    this.entry = [this.keys.stream(kind), ...entryFields(entry)];
  }

  /** MessagePack, which Redis's Lua reads more cheaply than JSON. */
  packed(): Buffer {
    return pack([this.commands(), this.unindexed, this.indexed]);
  }

  private commands(): string[][] {
    const commands: string[][] = [];
    for (const [verb, byKey] of Object.entries(this.writes)) {
      for (const [key, args] of byKey) {
        for (let at = 0; at < args.length; at += ARGUMENTS_PER_COMMAND) {
          commands.push([verb, key, ...args.slice(at, at + ARGUMENTS_PER_COMMAND)]);
        }
      }
    }
    for (const [name, by] of this.counts) commands.push(['HINCRBY', this.keys.counters, name, String(by)]);
    return commands;
  }

  private argumentsOf(verb: Verb, key: string): string[] {
    let args = this.writes[verb].get(key);
    if (!args) this.writes[verb].set(key, (args = []));
    return args;
  }
}
