import { Component, input } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { MatMenuModule } from '@angular/material/menu';
import { Icon } from './icon';
import type { IconName } from './icons';

export interface RowAction {
  label: string;
  icon: IconName;
  run: () => unknown;
  danger?: boolean;
  hidden?: boolean;
}

/** What can be done with one row, behind one button. */
@Component({
  selector: 'hb-row-menu',
  imports: [Icon, MatButtonModule, MatMenuModule],
  template: `
    <button
      type="button"
      matIconButton
      [matMenuTriggerFor]="menu"
      [attr.aria-label]="'Actions for ' + name()"
    >
      <hb-icon name="more" />
    </button>
    <mat-menu #menu xPosition="before">
      <ng-template matMenuContent>
        @for (action of actions(); track action.label) {
          @if (!action.hidden) {
            <button type="button" mat-menu-item [class.danger]="action.danger" (click)="action.run()">
              <hb-icon [name]="action.icon" /> {{ action.label }}
            </button>
          }
        }
      </ng-template>
    </mat-menu>
  `,
  styles:
    ':host { display: inline-flex; vertical-align: middle; } .danger { --mat-menu-item-label-text-color: var(--bad); }',
})
export class RowMenu {
  readonly name = input.required<string>();
  readonly actions = input.required<RowAction[]>();
}
