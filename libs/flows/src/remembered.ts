import { LRUCache } from 'lru-cache';
import { DAY } from '#libs/domain';

/** What has not been heard of for this long is not taken up again after a restart. */
const REMEMBERED_FOR = 7 * DAY;

/** Entries by key, as JSON; null for one that is gone. */
type Changes = Map<string, string | null>;

/** A bounded map that outlives the process: it tells what has changed, and takes back what was saved. */
export class Remembered<Value extends { heardAt: number }> {
  private readonly entries: LRUCache<string, Value>;
  private changed = new Set<string>();

  constructor(maxSize: number, sizeCalculation: (value: Value) => number = () => 1) {
    this.entries = new LRUCache<string, Value>({
      maxSize,
      sizeCalculation,
      dispose: (_, key) => this.changed.add(key),
    });
  }

  get(key: string): Value | undefined {
    return this.entries.get(key);
  }

  set(key: string, value: Value): void {
    this.entries.set(key, value);
    this.changed.add(key);
  }

  /** What has been heard since the start is newer, and stays. */
  restore(saved: Record<string, string>, now: number): void {
    for (const [key, text] of Object.entries(saved)) {
      if (this.entries.has(key)) continue;
      const value = JSON.parse(text) as Value;
      if (now - value.heardAt <= REMEMBERED_FOR) this.entries.set(key, value);
      else this.changed.add(key);
    }
  }

  takeChanges(): Changes {
    const keys = [...this.changed];
    this.changed = new Set();
    return new Map(
      keys.map((key) => {
        const value = this.entries.peek(key);
        return [key, value ? JSON.stringify(value) : null];
      }),
    );
  }
}
