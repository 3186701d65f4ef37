import { LRUCache } from 'lru-cache';
import type { MinuteCount } from '#libs/database';
import { type Channel, floorTo, MINUTE } from '#libs/domain';

/** Files are in time order, or nearly. A minute that comes again after so many others is counted low. */
const MINUTES_KEPT = 50_000;

/** Running totals of one file's messages, by device and minute. */
export class MinuteCounts {
  private readonly totals = new LRUCache<string, MinuteCount>({
    maxSize: MINUTES_KEPT,
    sizeCalculation: () => 1,
  });
  private readonly changed = new Set<MinuteCount>();

  count(channel: Channel, deviceId: number, at: number, what: 'events' | 'unparsed' = 'events'): void {
    const minute = floorTo(at, MINUTE);
    const key = `${channel} ${deviceId} ${minute}`;
    let total = this.totals.get(key);
    if (!total) this.totals.set(key, (total = { channel, deviceId, minute, events: 0, unparsed: 0 }));
    total[what]++;
    this.changed.add(total);
  }

  get unsaved(): number {
    return this.changed.size;
  }

  takeChanged(): MinuteCount[] {
    const changed = [...this.changed];
    this.changed.clear();
    return changed;
  }
}
