import { Component, computed, input, output } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { filled } from '../api/url-query';
import { Icon } from '../kit/icon';
import { CellView } from './cell';
import type { Column } from './columns';

/** Everything known of one row, beside the table, which stays usable. Its content is its actions. */
@Component({
  selector: 'hb-detail-panel',
  imports: [CellView, Icon, MatButtonModule],
  host: {
    role: 'region',
    class: 'no-print',
    '[attr.aria-label]': 'heading()',
    '(document:keydown.escape)': 'closed.emit()',
  },
  template: `
    <header class="row">
      <h2 class="spacer">{{ heading() }}</h2>
      <button type="button" matIconButton aria-label="Close the details" (click)="closed.emit()">
        <hb-icon name="close" />
      </button>
    </header>
    <dl>
      @for (fact of facts(); track fact.label) {
        <div>
          <dt class="muted">{{ fact.label }}</dt>
          <dd>
            <hb-cell class="spacer" [of]="fact.cell" />
            @if (narrows() && fact.alike; as alike) {
              <button
                type="button"
                matIconButton
                title="Keep only rows like this"
                [attr.aria-label]="'Filter by ' + fact.label"
                (click)="narrowed.emit(alike)"
              >
                <hb-icon name="filter" [size]="14" />
              </button>
            }
          </dd>
        </div>
      }
    </dl>
    <footer class="row"><ng-content /></footer>
  `,
  styles: `
    :host {
      position: fixed;
      z-index: 5;
      inset: 0 0 0 auto;
      display: flex;
      flex-direction: column;
      width: min(400px, 100%);
      background: var(--surface);
      box-shadow: var(--shadow);
      animation: enter 0.14s ease-out;
    }
    header {
      padding: 12px 12px 12px 20px;
      border-bottom: 1px solid var(--line);
    }
    dl {
      flex: 1;
      padding: 8px 12px 8px 20px;
      overflow-y: auto;
    }
    dl div,
    dd {
      display: flex;
      align-items: center;
      min-height: 33px;
    }
    dt {
      flex: none;
      width: 116px;
    }
    dd {
      flex: 1;
      overflow-wrap: anywhere;
    }
    footer {
      padding: 12px 20px;
      border-top: 1px solid var(--line);
    }
    footer:empty {
      display: none;
    }
    @keyframes enter {
      from {
        translate: 24px;
        opacity: 0;
      }
    }
  `,
})
export class DetailPanel<Row> {
  readonly heading = input.required<string>();
  readonly row = input.required<Row>();
  readonly columns = input.required<Column<Row>[]>();
  /** Whether to offer filters. */
  readonly narrows = input(false);
  readonly narrowed = output<Record<string, string>>();
  readonly closed = output();

  protected readonly facts = computed(() =>
    this.columns().map((column) => {
      const alike = filled(column.alike?.(this.row()) ?? {});
      return {
        label: column.label,
        cell: column.cell(this.row()),
        alike: Object.keys(alike).length > 0 ? alike : null,
      };
    }),
  );
}
