import { Component, computed, input } from '@angular/core';
import { formatCount } from '../../kit/formats';

/** A bar for each minute's count, scaled to the busiest. Its parent gives it a size. */
@Component({
  selector: 'hb-minute-bars',
  template: `
    <svg
      role="img"
      preserveAspectRatio="none"
      [attr.viewBox]="'0 0 ' + counts().length + ' 1'"
      [attr.aria-label]="words()"
    >
      <path [attr.d]="bars()" />
    </svg>
  `,
  styles:
    ':host { display: block; border-bottom: 1px solid var(--line-strong); } svg { display: block; width: 100%; height: 100%; fill: var(--accent); opacity: 0.75; }',
})
export class MinuteBars {
  readonly counts = input.required<number[]>();
  private readonly most = computed(() => Math.max(0, ...this.counts()));
  protected readonly words = computed(
    () => `At most ${formatCount(this.most())} messages a minute in the last hour`,
  );
  protected readonly bars = computed(() =>
    this.counts()
      .map((count, minute) =>
        count === 0 ? '' : `M${minute} 1v${-Math.max(0.03, count / this.most())}h0.8V1z`,
      )
      .join(''),
  );
}
