import { Component, computed, ElementRef, inject, input } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import type { Loading } from '../api/load';
import type { PagedList } from '../api/paged-list';
import { Empty } from './empty';
import { formatCount } from './formats';
import { Icon } from './icon';
import { State } from './state';

type Pages = Omit<PagedList<unknown>, 'page'> & { page: Loading };

/** A list's states and page buttons, around the `<table class="table">` that shows `list.items()`. */
@Component({
  selector: 'hb-paged',
  imports: [Empty, Icon, MatButtonModule, State],
  template: `
    <hb-state [of]="list().page">
      @if (list().items().length > 0) {
        <div class="scroll" role="region" tabindex="0" [attr.aria-label]="label()"><ng-content /></div>
      } @else if (list().hasNext()) {
        <hb-empty icon="search" heading="Nothing so far">The next page looks further back.</hb-empty>
      } @else if (list().hasPrevious()) {
        <hb-empty heading="There are no more" />
      } @else {
        <hb-empty [heading]="empty()">{{ hint() }}<ng-content select="[whenEmpty]" /></hb-empty>
      }
      @if (list().hasNext() || list().hasPrevious()) {
        <footer class="row no-print">
          <span class="muted spacer" role="status">{{ position() }}</span>
          <button
            type="button"
            matButton="outlined"
            [disabled]="!list().hasPrevious()"
            disabledInteractive
            (click)="turn('previous')"
          >
            <hb-icon name="chevron-left" /> Previous
          </button>
          <button
            type="button"
            matButton="outlined"
            [disabled]="!list().hasNext()"
            disabledInteractive
            (click)="turn('next')"
          >
            Next <hb-icon name="chevron-right" />
          </button>
        </footer>
      }
    </hb-state>
  `,
  styles: `
    :host {
      display: block;
      min-width: 0;
    }
    footer {
      padding: 8px 16px;
      border-top: 1px solid var(--line);
    }
  `,
})
export class Paged {
  readonly list = input.required<Pages>();
  /** What a screen reader calls the table. */
  readonly label = input.required<string>();
  readonly empty = input('Nothing here yet');
  readonly hint = input('');
  private readonly host = inject<ElementRef<HTMLElement>>(ElementRef).nativeElement;

  protected readonly position = computed(() => {
    const [before, count] = [this.list().itemsBefore(), this.list().items().length];
    if (count === 0) return '';
    const last = formatCount(before + count);
    return `Rows ${formatCount(before + 1)} to ${last}${this.list().hasNext() ? '' : ` of ${last}`}`;
  });

  protected turn(to: 'previous' | 'next'): void {
    const list = this.list();
    if (!(to === 'next' ? list.hasNext() : list.hasPrevious())) return;
    list[to]();
    if (this.host.getBoundingClientRect().top < 0) this.host.scrollIntoView();
  }
}
