import { Component, computed, inject, model, viewChild } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule } from '@angular/forms';
import { MatButtonModule } from '@angular/material/button';
import { Field } from '../kit/field';
import { Icon } from '../kit/icon';
import { Popover } from '../kit/popover';
import { iso, readTime, wallClock } from './clock';
import { DisplayZone } from './display-zone';
import { describeRange, PRESETS, type Range, resolveRange } from './range';

@Component({
  selector: 'hb-range-picker',
  imports: [Field, Icon, MatButtonModule, Popover, ReactiveFormsModule],
  template: `
    <button
      type="button"
      matButton="outlined"
      aria-haspopup="dialog"
      [attr.aria-label]="'Time range: ' + words()"
      (click)="open($event)"
    >
      <hb-icon name="calendar" /> {{ words() }} <hb-icon name="chevron-down" [size]="14" />
    </button>
    <hb-popover label="Time range">
      <div class="panel">
        <div class="presets">
          @for (preset of presets; track preset.from) {
            <button
              type="button"
              [attr.aria-pressed]="range().from === preset.from"
              (click)="choose({ from: preset.from, to: 'now' })"
            >
              {{ preset.label }}
            </button>
          }
        </div>
        <form class="stack" [formGroup]="form" (ngSubmit)="apply()">
          <hb-field label="From"><input class="mono" formControlName="from" /></hb-field>
          <hb-field label="To"><input class="mono" formControlName="to" /></hb-field>
          <p class="muted small">In {{ zone.name() }}, unless a time ends in Z or an offset.</p>
          <button matButton="filled">Apply range</button>
        </form>
      </div>
    </hb-popover>
  `,
  styles: `
    .panel {
      display: flex;
    }
    .presets {
      display: grid;
      align-content: start;
      padding: 8px;
      border-right: 1px solid var(--line);
    }
    .presets button {
      padding: 6px 12px;
      border: 0;
      border-radius: 5px;
      background: none;
      color: inherit;
      font: inherit;
      text-align: left;
      white-space: nowrap;
      cursor: pointer;
    }
    .presets button:hover,
    .presets [aria-pressed='true'] {
      background: var(--accent-tint);
      color: var(--accent);
    }
    form {
      width: 250px;
      padding: 14px 16px;
    }
  `,
})
export class RangePicker {
  readonly range = model.required<Range>();
  protected readonly zone = inject(DisplayZone);
  protected readonly presets = PRESETS;
  protected readonly form = inject(NonNullableFormBuilder).group({ from: '', to: '' });
  protected readonly words = computed(() => describeRange(this.range(), this.zone.name()));
  private readonly popover = viewChild.required(Popover);

  protected open(click: Event): void {
    const { from, to } = resolveRange(this.range());
    this.form.reset({ from: this.typed(from), to: this.typed(to) });
    this.popover().open(click);
  }

  /** In the hour that repeats when clocks go back, only its offset tells which time is meant. */
  private typed(bound: string): string {
    const zone = this.zone.name();
    const instant = readTime(bound, 'UTC');
    if (instant === null) return bound;
    const clock = wallClock(instant, zone);
    return Math.abs((readTime(clock, zone) ?? 0) - instant) < 1000
      ? clock
      : clock + wallClock(instant, zone, 'ZZ');
  }

  protected choose(range: Range): void {
    this.popover().close();
    this.range.set(range);
  }

  protected apply(): void {
    const { controls } = this.form;
    const [from = null, to = null] = [controls.from, controls.to].map((control) => {
      const instant = readTime(control.value, this.zone.name());
      if (instant === null) control.setErrors({ problem: 'must be like 2026-03-04 14:05' });
      return instant;
    });
    this.form.markAllAsTouched();
    if (from === null || to === null) return;
    if (to < from) controls.to.setErrors({ problem: 'must not be before From' });
    else this.choose({ from: iso(from), to: iso(to) });
  }
}
