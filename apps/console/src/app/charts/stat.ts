import { Component, computed, input } from '@angular/core';
import { formatPercent } from '../kit/formats';
import { Icon } from '../kit/icon';
import type { IconName } from '../kit/icons';

/** One figure, with its change against the previous period. Its content is a line of detail. */
@Component({
  selector: 'hb-stat',
  imports: [Icon],
  host: { class: 'card' },
  template: `
    <p class="label muted"><hb-icon [name]="icon()" [size]="15" /> {{ label() }}</p>
    <p class="figure">
      <strong>{{ value() }}</strong>
      @if (change(); as change) {
        <span class="badge neutral" title="Against the previous period">
          <hb-icon [name]="change > 0 ? 'arrow-up' : 'arrow-down'" [size]="12" />
          <span class="visually-hidden">{{ change > 0 ? 'up' : 'down' }}</span>
          {{ size() }}
        </span>
      }
    </p>
    <p class="muted small"><ng-content /></p>
  `,
  styles: `
    :host {
      height: 100%;
      padding: 13px 16px;
      color: var(--text);
    }
    .label {
      display: flex;
      align-items: center;
      gap: 7px;
      font-weight: 500;
    }
    .label hb-icon {
      color: var(--accent);
    }
    .figure {
      display: flex;
      flex-wrap: wrap;
      align-items: center;
      gap: 0 10px;
      margin-top: 3px;
    }
    strong {
      font-size: 25px;
      font-weight: 620;
      letter-spacing: -0.02em;
      line-height: 1.35;
    }
    .badge {
      position: relative;
      gap: 2px;
      padding-left: 4px;
    }
    .small {
      min-height: 18px;
    }
  `,
})
export class Stat {
  readonly label = input.required<string>();
  readonly icon = input.required<IconName>();
  readonly value = input.required<string>();
  /** The amounts to compare. */
  readonly now = input<number>();
  readonly before = input<number>();

  protected readonly change = computed(() => {
    const [now, before] = [this.now(), this.before()];
    return now !== undefined && before ? now / before - 1 : null;
  });
  protected readonly size = computed(() => {
    const change = this.change() ?? 0;
    return change >= 9 ? 'over 10×' : formatPercent(Math.abs(change));
  });
}
