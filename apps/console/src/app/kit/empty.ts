import { Component, input } from '@angular/core';
import { Icon } from './icon';
import type { IconName } from './icons';

/** Says that there is nothing here. Its content says what to do about it. */
@Component({
  selector: 'hb-empty',
  imports: [Icon],
  template: `
    <hb-icon [name]="icon()" [size]="20" />
    <strong>{{ heading() }}</strong>
    <div class="muted"><ng-content /></div>
  `,
  styles: `
    :host {
      display: flex;
      flex-direction: column;
      align-items: center;
      justify-content: center;
      gap: 4px;
      padding: 36px 16px;
      text-align: center;
    }
    hb-icon {
      margin-bottom: 6px;
      padding: 10px;
      border-radius: 50%;
      background: var(--tint, var(--hover));
      color: var(--tone, var(--muted));
    }
    div {
      display: grid;
      justify-items: center;
      gap: 12px;
      max-width: 460px;
      font-variant-numeric: normal;
      overflow-wrap: anywhere;
    }
  `,
})
export class Empty {
  readonly heading = input.required<string>();
  readonly icon = input<IconName>('inbox');
}
