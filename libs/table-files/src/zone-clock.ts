import { LRUCache } from 'lru-cache';
import { FixedOffsetZone, IANAZone } from 'luxon';
import { floorTo, HOUR, iso, MINUTE } from '#libs/domain';
import { inFormat } from './date-format';

export interface Offset {
  milliseconds: number;
  /** Such as +05:00. */
  text: string;
}

/** Asking Intl for an offset costs more than writing a row, so each hour is asked about once. */
export class ZoneClock {
  private readonly zone: IANAZone;
  private readonly hours = new LRUCache<number, { first: Offset; changes: boolean }>({ max: 10_000 });

  constructor(private readonly name: string) {
    this.zone = IANAZone.create(name);
  }

  offsetAt(at: number): Offset {
    const start = floorTo(at, HOUR);
    let hour = this.hours.get(start);
    if (!hour) {
      const first = this.ask(start);
      hour = { first, changes: this.ask(start + HOUR - 1).text !== first.text };
      this.hours.set(start, hour);
    }
    return hour.changes ? this.ask(at) : hour.first;
  }

  /** ISO 8601, as the zone's clocks showed it. */
  iso(at: number): string {
    if (this.name === 'UTC') return iso(at);
    const { milliseconds, text } = this.offsetAt(at);
    return iso(at + milliseconds).replace('Z', text);
  }

  /** In the format, or else in ISO 8601. */
  text(at: number, format: string | undefined): string {
    return format === undefined ? this.iso(at) : inFormat(this.iso(at), format);
  }

  private ask(at: number): Offset {
    const minutes = Math.round(this.zone.offset(at));
    return {
      milliseconds: minutes * MINUTE,
      text: FixedOffsetZone.instance(minutes).formatOffset(at, 'short'),
    };
  }
}
