import { Component, computed, inject } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { DateTime } from 'luxon';
import { api, body } from '../../api/client';
import { load } from '../../api/load';
import { UrlQuery } from '../../api/url-query';
import { Empty } from '../../kit/empty';
import { Icon } from '../../kit/icon';
import { PageHeader } from '../../kit/page-header';
import { State } from '../../kit/state';
import { DisplayZone } from '../../time/display-zone';
import { DeviceCalendar, STATES } from './device-calendar';

@Component({
  selector: 'hb-coverage-page',
  imports: [DeviceCalendar, Empty, Icon, MatButtonModule, PageHeader, State],
  template: `
    <hb-page-header
      heading="Coverage"
      [about]="'When each device’s logging was whole. Days are cut in ' + zone.name() + '.'"
    >
      <button type="button" matButton="outlined" aria-label="Month before" (click)="move(-1)">
        <hb-icon name="chevron-left" />
      </button>
      <strong aria-live="polite">{{ month().toFormat('LLLL yyyy') }}</strong>
      <button type="button" matButton="outlined" aria-label="Month after" (click)="move(1)">
        <hb-icon name="chevron-right" />
      </button>
    </hb-page-header>
    <p class="row legend">
      @for (state of states; track state.words) {
        <span class="badge" [class]="state.tone">
          @if (state.icon; as icon) {
            <hb-icon [name]="icon" [size]="12" />
          }
          {{ state.words }}
        </span>
      }
      <span class="muted small">Choose a day to see its gaps.</span>
    </p>
    <hb-state [of]="devices">
      <div class="calendars">
        @for (device of devices.value()?.items; track device.id) {
          <hb-device-calendar
            [deviceId]="device.id"
            [name]="device.label"
            [month]="month().toFormat('yyyy-MM')"
          />
        } @empty {
          <hb-empty class="card" icon="calendar" heading="No device has been heard yet">
            Each device gets a calendar here once it sends something.
          </hb-empty>
        }
      </div>
    </hb-state>
  `,
  styles: `
    .calendars {
      display: grid;
      grid-template-columns: repeat(auto-fill, minmax(340px, 1fr));
      gap: 16px;
      align-items: start;
    }
    .legend {
      margin-bottom: 12px;
    }
    hb-empty {
      grid-column: 1 / -1;
    }
    strong {
      min-width: 9em;
      text-align: center;
    }
  `,
})
export default class CoveragePage {
  private readonly query = new UrlQuery();
  protected readonly zone = inject(DisplayZone);
  protected readonly states = Object.values(STATES);
  protected readonly devices = load((request) =>
    body(api.GET('/api/v1/devices', { ...request, params: { query: { limit: '1000' } } })),
  );
  protected readonly month = computed(() => {
    const given = DateTime.fromFormat(this.query.value()['month'] ?? '', 'yyyy-MM');
    return (given.isValid ? given : DateTime.now().setZone(this.zone.name())).setLocale('en');
  });

  protected move(months: number): void {
    this.query.set({ month: this.month().plus({ months }).toFormat('yyyy-MM') });
  }
}
