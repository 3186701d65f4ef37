import { Component, input } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import type { Loading } from '../api/load';
import { Empty } from './empty';
import { Icon } from './icon';

/** Shows its content once something has loaded; until then, that it is loading, or why it failed. */
@Component({
  selector: 'hb-state',
  imports: [Empty, Icon, MatButtonModule],
  host: { '[attr.aria-busy]': 'of().loading()' },
  template: `
    @let error = of().error();
    @if (of().value() !== undefined) {
      @if (error) {
        <p class="notice warn" role="status"><hb-icon name="alert" /> This may be out of date. {{ error }}</p>
      }
      <div class="content" [class.stale]="of().loading()"><ng-content /></div>
    } @else if (error) {
      <hb-empty class="bad" role="alert" icon="error" heading="This could not be loaded">
        {{ error }}
        <button type="button" matButton="outlined" (click)="of().reload()">Try again</button>
      </hb-empty>
    } @else if (of().loading()) {
      <div class="skeleton" role="status" aria-label="Loading"><i></i><i></i><i></i></div>
    }
  `,
  styles: `
    :host {
      display: block;
      min-width: 0;
    }
    .notice {
      margin: 8px;
    }
    .stale {
      opacity: 0.5;
      transition: opacity 0.15s 0.15s;
    }
    .skeleton {
      display: grid;
      gap: 14px;
      padding: 20px 16px;
      animation: pulse 0.9s infinite alternate;
    }
    i {
      height: 12px;
      border-radius: 4px;
      background: var(--line);
    }
    i:nth-child(2) {
      width: 80%;
    }
    i:nth-child(3) {
      width: 55%;
    }
    @keyframes pulse {
      to {
        opacity: 0.35;
      }
    }
  `,
})
export class State {
  readonly of = input.required<Loading>();
}
