import { Component, computed, inject, Injectable, input } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { Icon } from '../../kit/icon';
import { Popover } from '../../kit/popover';
import type { Column } from '../../records/columns';
import { remembered } from '../../session/remembered';
import type { Kind, Row } from './kinds';

/** The columns that this browser shows, for each kind of search. */
@Injectable({ providedIn: 'root' })
export class ChosenColumns {
  private readonly keys = {
    connections: remembered<string>('columns.connections', ''),
    sessions: remembered<string>('columns.sessions', ''),
  };

  of({ name, columns }: Kind): Column<Row>[] {
    const keys = this.keys[name]().split(',');
    const chosen = columns.filter(({ key }) => keys.includes(key));
    return chosen.length > 0 ? chosen : columns.filter(({ usual }) => usual);
  }

  /** None means the usual ones. */
  choose({ name }: Kind, columns: Column<Row>[]): void {
    this.keys[name].set(columns.map(({ key }) => key).join());
  }
}

@Component({
  selector: 'hb-column-choice',
  imports: [Icon, MatButtonModule, Popover],
  template: `
    <button type="button" matButton="outlined" aria-haspopup="dialog" (click)="panel.open($event)">
      <hb-icon name="columns" /> Columns
    </button>
    <hb-popover #panel label="Columns">
      <div class="choices">
        @for (column of kind().columns; track column.key) {
          @let isShown = shown().includes(column);
          <label class="check">
            <input
              type="checkbox"
              [checked]="isShown"
              [disabled]="isShown && shown().length === 1"
              (change)="toggle(column)"
            />
            {{ column.label }}
          </label>
        }
      </div>
      <footer>
        <button type="button" matButton (click)="chosen.choose(kind(), [])">The usual columns</button>
      </footer>
    </hb-popover>
  `,
  styles: `
    .choices {
      padding: 12px 16px;
      columns: 2;
      column-gap: 28px;
      white-space: nowrap;
    }
    footer {
      padding: 6px;
      border-top: 1px solid var(--line);
    }
  `,
})
export class ColumnChoice {
  readonly kind = input.required<Kind>();
  protected readonly chosen = inject(ChosenColumns);
  protected readonly shown = computed(() => this.chosen.of(this.kind()));

  protected toggle(column: Column<Row>): void {
    const shown = this.shown();
    this.chosen.choose(
      this.kind(),
      shown.includes(column) ? shown.filter((other) => other !== column) : [...shown, column],
    );
  }
}
