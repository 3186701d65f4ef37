import { Component, input, model } from '@angular/core';
import { Icon } from './icon';

/** Narrows a list as one types. */
@Component({
  selector: 'hb-search-box',
  imports: [Icon],
  template: `
    <hb-icon name="search" [size]="15" />
    <input
      #box
      type="search"
      autocomplete="off"
      [attr.aria-label]="label()"
      [placeholder]="label()"
      [value]="text()"
      (input)="text.set(box.value)"
    />
  `,
  styles: `
    :host {
      position: relative;
      display: block;
      width: 280px;
      max-width: 100%;
    }
    hb-icon {
      position: absolute;
      top: 9px;
      left: 9px;
      color: var(--muted);
    }
    :host input[type='search'] {
      padding-left: 30px;
    }
  `,
})
export class SearchBox {
  readonly label = input.required<string>();
  readonly text = model('');
}

export const mentions = (wanted: string, ...texts: (string | null)[]): boolean =>
  texts.some((text) => text?.toLowerCase().includes(wanted.trim().toLowerCase()));
