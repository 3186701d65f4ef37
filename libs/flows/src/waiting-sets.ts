import { LRUCache } from 'lru-cache';
import { HOUR } from '#libs/domain';
import type { Header } from './packet';

/** Twice the 30 minutes after which an ASA repeats its templates, unless it is told otherwise. */
const LONGEST_WAIT = HOUR;
export const WAITING_BYTES = 64 * 1024 * 1024;
/** Counted for every set, so that a flood of tiny ones is bounded too. */
const OVERHEAD_BYTES = 512;

/** A set of data records, with what is needed to read it later. */
export interface DataSet {
  address: string;
  header: Header;
  receivedAt: number;
  templateId: number;
  /** Its template's, among those of all exporters. */
  key: string;
  body: Buffer;
}

/** Data that came before its template. When there is no room, the oldest is given up. */
export class WaitingSets {
  private readonly byKey = new Map<string, Set<DataSet>>();
  /** Those whose template has come. They take up room until they are read. */
  private readonly ready = new Set<DataSet>();
  private readonly all = new LRUCache<DataSet, DataSet>({
    maxSize: WAITING_BYTES,
    sizeCalculation: ({ body }) => body.length + OVERHEAD_BYTES,
    dispose: (set, _, reason) => {
      const siblings = this.byKey.get(set.key);
      if (siblings?.delete(set) && siblings.size === 0) this.byKey.delete(set.key);
      this.ready.delete(set);
      if (reason === 'evict') this.onGivenUp(set);
    },
  });

  constructor(private readonly onGivenUp: (set: DataSet) => void) {}

  get size(): number {
    return this.all.size;
  }

  /** True if it is the first to wait for its template. */
  add(given: DataSet): boolean {
    // A copy, or a small set would keep its whole datagram in memory.
    const set = { ...given, body: Buffer.from(new Uint8Array(given.body).buffer) };
    const first = !this.byKey.has(set.key);
    this.all.set(set, set);
    this.byKey.set(set.key, (this.byKey.get(set.key) ?? new Set<DataSet>()).add(set));
    return first;
  }

  templateCame(key: string): void {
    for (const set of this.byKey.get(key) ?? []) this.ready.add(set);
    this.byKey.delete(key);
  }

  *takeReady(): Generator<DataSet> {
    for (const set of this.ready) {
      this.all.delete(set);
      yield set;
    }
  }

  giveUpOverdue(now: number): void {
    for (;;) {
      const [oldest] = this.all.rkeys();
      if (!oldest || now - oldest.receivedAt < LONGEST_WAIT) return;
      this.all.pop();
    }
  }
}
