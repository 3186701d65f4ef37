import { type ConnectionRecord, habitsOf, isComplete, joinKey, reconcileConnection } from '#libs/domain';

const HALVES_PER_KEY = 32;

/**
 * Joins opens with their closes, as the correlator does in Redis. It only saves work: a half that leaves early
 * still joins in PostgreSQL. So it can be bounded, and what it holds can be let go at any time.
 */
export class WaitingHalves {
  /** Oldest first. */
  private readonly byKey = new Map<string, ConnectionRecord[]>();
  private size = 0;

  /** Returns what is ready to be stored. */
  add(record: ConnectionRecord): ConnectionRecord[] {
    if (!habitsOf(record).logsCloses) return [record];
    const key = joinKey(record);
    const before = this.byKey.get(key) ?? [];
    const joined = reconcileConnection([...before, record]);
    const halves = joined.filter((each) => !isComplete(each));
    const surplus = halves.splice(0, Math.max(0, halves.length - HALVES_PER_KEY));
    if (halves.length > 0) this.byKey.set(key, halves);
    else this.byKey.delete(key);
    this.size += halves.length - before.length;
    return [...joined.filter(isComplete), ...surplus];
  }

  /** Lets the oldest go, about `most` of them, while more than `keep` wait. */
  release(keep: number, most: number): ConnectionRecord[] {
    const released: ConnectionRecord[] = [];
    for (const [key, halves] of this.byKey) {
      if (this.size <= keep || released.length >= most) break;
      released.push(...halves);
      this.size -= halves.length;
      this.byKey.delete(key);
    }
    return released;
  }
}
