import { Component, computed, inject, linkedSignal } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { api, body, type Schemas } from '../../api/client';
import { loadFor } from '../../api/load';
import { UrlQuery } from '../../api/url-query';
import { Icon } from '../../kit/icon';
import { PageHeader } from '../../kit/page-header';
import { State } from '../../kit/state';
import { remembered } from '../../session/remembered';
import { Session } from '../../session/session';
import { rangeIn } from '../../time/range';
import { RangePicker } from '../../time/range-picker';
import { Guide } from './guide/guide';
import { Health } from './health';
import { Usage } from './usage';

const REFRESHES = [
  { seconds: '0', label: 'No refresh' },
  { seconds: '10', label: 'Every 10 s' },
  { seconds: '60', label: 'Every minute' },
  { seconds: '300', label: 'Every 5 min' },
];

const isEmpty = ({ connections, radius, sessions }: Schemas['Status']): boolean =>
  connections.stored + radius.applied + sessions.online === 0;

@Component({
  selector: 'hb-dashboard-page',
  imports: [Guide, Health, Icon, MatButtonModule, PageHeader, RangePicker, State, Usage],
  template: `
    @if (showsGuide()) {
      <hb-page-header
        heading="Connect your network"
        about="HummingBird needs two things: your NAT devices’ logs, and RADIUS accounting."
      >
        <button type="button" matButton="outlined" (click)="leaveGuide()">
          Go to the dashboard <hb-icon name="arrow-right" />
        </button>
      </hb-page-header>
      <hb-guide />
    } @else if (wasEmpty() === undefined) {
      <hb-page-header heading="Dashboard" />
      <hb-state class="card" [of]="status" />
    } @else {
      <hb-page-header heading="Dashboard">
        <hb-range-picker
          [range]="range()"
          (rangeChange)="query.change({ from: $event.from, to: $event.to })"
        />
        <select #choice aria-label="Refresh" (change)="refresh.set(choice.value)">
          @for (option of refreshes; track option.seconds) {
            <option [value]="option.seconds" [selected]="option.seconds === refresh()">
              {{ option.label }}
            </option>
          }
        </select>
      </hb-page-header>
      <hb-usage [range]="range()" [refreshSeconds]="+refresh()" [hasAside]="seesStatus()">
        @if (seesStatus()) {
          <hb-health [status]="status" />
        }
      </hb-usage>
    }
  `,
  styles: ':host select { width: auto; }',
})
export default class DashboardPage {
  protected readonly query = new UrlQuery();
  private readonly session = inject(Session);
  protected readonly range = computed(() => rangeIn(this.query.value(), 'now-24h'));
  protected readonly refreshes = REFRESHES;
  protected readonly refresh = remembered<string>('refresh', '60', (text) =>
    REFRESHES.some(({ seconds }) => seconds === text),
  );
  protected readonly seesStatus = computed(() => this.session.can('status.read'));

  protected readonly status = loadFor(
    () => this.seesStatus() || undefined,
    (_, request) => body(api.GET('/api/v1/status', request)),
    { every: () => Math.min(Number(this.refresh()), 10) },
  );

  /** Decided once, so that the guide does not vanish under its reader when the first packet comes. */
  protected readonly wasEmpty = linkedSignal<boolean | undefined, boolean | undefined>({
    source: () => {
      const status = this.status.value();
      if (status) return isEmpty(status);
      return !this.seesStatus() || this.status.error() ? false : undefined;
    },
    computation: (now, earlier) => earlier?.value ?? now,
  });
  protected readonly showsGuide = computed(
    () => this.seesStatus() && (this.wasEmpty() === true || 'guide' in this.query.value()),
  );

  protected leaveGuide(): void {
    this.wasEmpty.set(false);
    this.query.change({ guide: undefined });
  }
}
