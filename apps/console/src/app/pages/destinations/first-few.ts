import { Component, computed, input, signal } from '@angular/core';
import { FormatPipe } from '../../kit/format-pipe';

const FEW = 3;

/** The start of a list of addresses or ports, and the rest on request. */
@Component({
  selector: 'hb-first-few',
  imports: [FormatPipe],
  template: `
    @if (of().length === 0) {
      <span class="muted">{{ none() }}</span>
    }
    <span class="mono">{{ shown().join(', ') }}</span>
    @if (more() > 0) {
      <button type="button" class="link small" (click)="showsAll.set(true)">
        and {{ more() | format: 'count' }} more
      </button>
    }
  `,
  styles: '.small { margin-left: 8px; white-space: nowrap; }',
})
export class FirstFew {
  readonly of = input.required<string[]>();
  readonly none = input('—');
  protected readonly showsAll = signal(false);
  protected readonly shown = computed(() => (this.showsAll() ? this.of() : this.of().slice(0, FEW)));
  protected readonly more = computed(() => this.of().length - this.shown().length);
}
