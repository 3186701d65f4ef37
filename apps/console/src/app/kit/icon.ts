import { Component, effect, ElementRef, inject, input } from '@angular/core';
import { createElement } from 'lucide';
import { type IconName, ICONS } from './icons';

/** Decoration only: a button that shows nothing else needs an aria-label. */
@Component({
  selector: 'hb-icon',
  template: '',
  host: { 'aria-hidden': 'true' },
  styles: ':host { display: inline-flex; flex: none; vertical-align: -3px; }',
})
export class Icon {
  readonly name = input.required<IconName>();
  readonly size = input(16);

  constructor() {
    const host = inject<ElementRef<HTMLElement>>(ElementRef).nativeElement;
    effect(() =>
      host.replaceChildren(
        createElement(ICONS[this.name()], { width: this.size(), height: this.size(), 'stroke-width': 1.8 }),
      ),
    );
  }
}
