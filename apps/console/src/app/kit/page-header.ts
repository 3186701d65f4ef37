import { Component, input } from '@angular/core';

/** A page's heading, with its actions as content. */
@Component({
  selector: 'hb-page-header',
  template: `
    <div class="words">
      <h1>{{ heading() }}</h1>
      @if (about()) {
        <p class="muted">{{ about() }}</p>
      }
    </div>
    <div class="row no-print"><ng-content /></div>
  `,
  styles: `
    :host {
      display: flex;
      flex-wrap: wrap;
      align-items: center;
      gap: 8px 16px;
      margin-bottom: 16px;
    }
    .words {
      flex: 1 1 240px;
      min-width: 0;
      overflow-wrap: anywhere;
    }
  `,
})
export class PageHeader {
  readonly heading = input.required<string>();
  readonly about = input<string>();
}
