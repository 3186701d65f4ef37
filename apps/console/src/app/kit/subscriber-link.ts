import { Component, computed, inject, input } from '@angular/core';
import { RouterLink } from '@angular/router';
import { Session } from '../session/session';
import { DAY, type Instant, iso, millisOf } from '../time/clock';
import type { Range } from '../time/range';

/** A subscriber's name, which leads to their page for those who may open it. `bdi` keeps its direction to itself. */
@Component({
  selector: 'hb-subscriber',
  imports: [RouterLink],
  template: `
    @if (name() === null) {
      <span class="muted">{{ absent() }}</span>
    } @else if (session.can('search.run')) {
      <a
        routerLink="/subscriber"
        [queryParams]="query()"
        [attr.tabindex]="tabStop() ? null : -1"
        (click)="$event.stopPropagation()"
        ><bdi>{{ name() }}</bdi></a
      >
    } @else {
      <bdi>{{ name() }}</bdi>
    }
  `,
})
export class SubscriberLink {
  readonly name = input.required<string | null>();
  /** The time to show there: a range, or the day on either side of an instant. */
  readonly during = input<Range | Instant | null>(null);
  readonly absent = input('unknown');
  readonly tabStop = input(true);
  protected readonly session = inject(Session);

  protected readonly query = computed(() => {
    const [username, during] = [this.name(), this.during()];
    if (during === null || typeof during === 'object') return { username, ...during };
    const at = millisOf(during);
    return { username, ...(Date.now() - at > DAY && { from: iso(at - DAY), to: iso(at + DAY) }) };
  });
}
