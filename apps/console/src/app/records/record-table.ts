import { afterRenderEffect, Component, ElementRef, inject, input, model } from '@angular/core';
import { Icon } from '../kit/icon';
import { CellView } from './cell';
import type { Column } from './columns';

/** Rows that open their details. They are one stop for the Tab key, and the arrow keys move between them. */
@Component({
  selector: 'hb-record-table',
  imports: [CellView, Icon],
  template: `
    <table class="table">
      <thead>
        <tr>
          <th class="opener"><span class="visually-hidden">Details</span></th>
          @for (column of columns(); track column.key) {
            <th [class.number]="column.number">{{ column.label }}</th>
          }
        </tr>
      </thead>
      <tbody>
        @for (row of rows(); track $index; let index = $index) {
          <tr
            class="clickable"
            [class.selected]="row === selected()"
            (click)="open(row, index)"
            (keydown.arrowdown)="move($event, index + 1)"
            (keydown.arrowup)="move($event, index - 1)"
          >
            <td class="opener">
              <button
                type="button"
                [attr.aria-label]="'Details of row ' + (index + 1)"
                [attr.aria-expanded]="row === selected()"
                [tabindex]="index === 0 ? 0 : -1"
              >
                <hb-icon name="chevron-right" [size]="14" />
              </button>
            </td>
            @for (column of columns(); track column.key) {
              <td class="clipped" [class.number]="column.number">
                <hb-cell [of]="column.cell(row)" [brief]="true" />
              </td>
            }
          </tr>
        }
      </tbody>
    </table>
  `,
  styles: `
    .table :is(td, th) {
      padding-inline: 7px;
      font-size: 12.5px;
    }
    .table :is(td, th):last-child {
      padding-right: 14px;
    }
    .table .number + :not(.number) {
      padding-left: 22px;
    }
    .table .opener.opener {
      width: 1%;
      padding: 0 0 0 5px;
    }
    button {
      display: flex;
      padding: 5px;
      border: 0;
      border-radius: 4px;
      background: none;
      color: var(--muted);
      cursor: pointer;
    }
  `,
})
export class RecordTable<Row> {
  readonly rows = input.required<Row[]>();
  readonly columns = input.required<Column<Row>[]>();
  readonly selected = model<Row | null>(null);
  private readonly host = inject<ElementRef<HTMLElement>>(ElementRef).nativeElement;

  constructor() {
    // Details that close with the focus inside them hand it back to their row.
    let last = -1;
    afterRenderEffect(() => {
      const row = this.selected();
      if (row === null && document.activeElement === document.body) this.focus(last);
      last = row === null ? -1 : this.rows().indexOf(row);
    });
  }

  protected open(row: Row, index: number): void {
    // The user was marking text to copy.
    if (this.host.contains(getSelection()?.anchorNode ?? null) && getSelection()?.isCollapsed === false)
      return;
    this.focus(index);
    this.selected.set(row === this.selected() ? null : row);
  }

  protected move(key: Event, index: number): void {
    const row = this.rows()[index];
    if (!row) return;
    key.preventDefault();
    this.focus(index);
    if (this.selected()) this.selected.set(row);
  }

  private focus(index: number): void {
    this.host.querySelectorAll<HTMLElement>('.opener button')[index]?.focus();
  }
}
