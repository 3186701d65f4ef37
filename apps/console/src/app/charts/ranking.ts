import { Component, computed, input } from '@angular/core';
import { RouterLink } from '@angular/router';
import type { Query } from '../api/url-query';
import { Empty } from '../kit/empty';

export interface Ranked {
  label: string;
  /** Sets the length of its bar. */
  amount: number;
  value: string;
  note?: string;
  mono?: boolean;
  /** A tone's class, for an entry that needs attention. */
  tone?: string;
  link: { path: string; query: Query } | null;
}

/** The largest few of something, each a bar that leads to its records. */
@Component({
  selector: 'hb-ranking',
  imports: [Empty, RouterLink],
  template: `
    @for (item of items(); track $index) {
      <a
        [class]="item.tone"
        [routerLink]="item.link?.path"
        [queryParams]="item.link?.query"
        [title]="item.label"
      >
        <span class="track" [class.gauge]="full()">
          <i [style.width.%]="(100 * item.amount) / most()"></i>
          <bdi [class.mono]="item.mono">{{ item.label }}</bdi>
        </span>
        <span class="value">{{ item.value }}</span>
        <span class="muted small">{{ item.note }}</span>
      </a>
    } @empty {
      <hb-empty heading="Nothing in this period" />
    }
  `,
  styles: `
    :host {
      display: grid;
      grid-template-columns: minmax(0, 1fr) auto auto;
      gap: 3px 12px;
    }
    hb-empty,
    a {
      grid-column: 1 / -1;
    }
    a {
      display: grid;
      grid-template-columns: subgrid;
      align-items: center;
      border-radius: 4px;
      color: inherit;
      text-align: right;
      text-decoration: none;
      white-space: nowrap;
    }
    a[href]:hover bdi {
      color: var(--accent);
      text-decoration: underline;
    }
    .track {
      position: relative;
      padding: 3px 8px;
      text-align: left;
    }
    .gauge {
      border-radius: 4px;
      background: var(--hover);
    }
    i {
      position: absolute;
      max-width: 100%;
      inset: 0 auto 0 0;
      min-width: 2px;
      border-radius: 4px;
      background: color-mix(in srgb, var(--tone, var(--accent)) 16%, transparent);
    }
    bdi {
      position: relative;
      display: block;
      overflow: hidden;
      font-variant-numeric: normal;
      line-height: 20px;
      text-overflow: ellipsis;
    }
    .value {
      color: var(--tone);
      font-weight: 550;
    }
  `,
})
export class Ranking {
  readonly items = input.required<Ranked[]>();
  /** The amount that fills a bar, where there is a capacity. Otherwise the largest does. */
  readonly full = input<number>();
  protected readonly most = computed(
    () => this.full() ?? Math.max(1, ...this.items().map(({ amount }) => amount)),
  );
}
