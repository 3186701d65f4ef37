import { Component, computed, inject, Injectable, input, signal } from '@angular/core';
import { formatDuration } from '../kit/formats';
import { type Instant, iso, millisOf, SECOND, timeWithZone, wallClock, zoneLabel } from './clock';
import { DisplayZone } from './display-zone';

/** An instant in the display zone, which it always names. */
@Component({
  selector: 'hb-time',
  template: `
    @if (shown(); as shown) {
      <time [attr.datetime]="shown.iso" [title]="shown.title"
        >{{ shown.clock }} <small>{{ shown.zone }}</small></time
      >
    } @else {
      <span class="muted">{{ absent() }}</span>
    }
  `,
  styles: `
    time {
      font-variant-numeric: tabular-nums;
      white-space: nowrap;
    }
    small {
      color: var(--muted);
      font-size: max(0.8em, 10.5px);
      font-variant-numeric: normal;
      font-weight: 450;
    }
  `,
})
export class Time {
  readonly at = input.required<Instant | null | undefined>();
  /** In place of the display zone. */
  readonly zone = input<string>();
  /** Luxon's tokens. */
  readonly format = input<string>();
  /** What stands for no time. */
  readonly absent = input('—');
  private readonly display = inject(DisplayZone);

  protected readonly shown = computed(() => {
    const at = this.at();
    if (at === null || at === undefined) return null;
    const zone = this.zone() ?? this.display.name();
    return {
      iso: iso(at),
      clock: wallClock(at, zone, this.format()),
      zone: zoneLabel(at, zone),
      title: `${zone} · ${iso(at)}`,
    };
  });
}

@Injectable({ providedIn: 'root' })
export class Now {
  readonly millis = signal(Date.now());

  constructor() {
    setInterval(() => this.millis.set(Date.now()), 5 * SECOND);
  }
}

/** "3 min ago" or "in 2 d", with the time itself on hover. */
@Component({
  selector: 'hb-ago',
  template: `<span class="nowrap" [class.muted]="!at()" [title]="title()">{{ words() }}</span>`,
})
export class Ago {
  readonly at = input.required<Instant | null | undefined>();
  readonly absent = input('never');
  private readonly now = inject(Now);
  private readonly display = inject(DisplayZone);

  protected readonly title = computed(() => {
    const at = this.at();
    return at ? timeWithZone(at, this.display.name()) : '';
  });

  protected readonly words = computed(() => {
    const at = this.at();
    if (!at) return this.absent();
    const seconds = (this.now.millis() - millisOf(at)) / SECOND;
    if (Math.abs(seconds) < 60) return seconds > -10 ? 'just now' : 'within a minute';
    const span = formatDuration(Math.abs(seconds), 1);
    return seconds > 0 ? `${span} ago` : `in ${span}`;
  });
}
