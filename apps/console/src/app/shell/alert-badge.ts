import { Component, inject, Injectable } from '@angular/core';
import { api, body } from '../api/client';
import { load } from '../api/load';

/** Shared with the Alerts page, so that the badge follows at once what is done there. */
@Injectable({ providedIn: 'root' })
export class AlertCounts {
  readonly summary = load((request) => body(api.GET('/api/v1/alerts/summary', request)), { every: () => 20 });
}

/** How many alerts are firing that nobody has acknowledged or silenced, in the colour of the worst. */
@Component({
  selector: 'hb-alert-badge',
  template: `
    @let counts = summary.value();
    @if (counts && counts.unattended > 0) {
      <span
        role="img"
        [class]="counts.severity ?? ''"
        [attr.aria-label]="counts.unattended + ' unattended'"
        [attr.data-count]="counts.unattended > 99 ? '99+' : counts.unattended"
      ></span>
    }
  `,
  styles: `
    :host {
      position: absolute;
      right: 8px;
    }
    span {
      display: block;
      min-width: 18px;
      padding: 0 5px;
      border-radius: 9px;
      background: #8db6ff;
      color: #0c1316;
      font: 650 11px/18px var(--sans);
      text-align: center;
    }
    span::after {
      content: attr(data-count);
    }
    .warning {
      background: #f2bb55;
    }
    .critical {
      background: #ff8a9c;
    }
    @media (max-width: 1100px) {
      :host {
        top: 0;
        right: -4px;
      }
    }
  `,
})
export class AlertBadge {
  protected readonly summary = inject(AlertCounts).summary;
}
