import { Component, computed, inject, signal } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { RouterLink } from '@angular/router';
import { allPages } from '../../api/all-pages';
import { api } from '../../api/client';
import { load } from '../../api/load';
import { Empty } from '../../kit/empty';
import { Feedback } from '../../kit/feedback';
import { FormatPipe } from '../../kit/format-pipe';
import { plural } from '../../kit/formats';
import { Icon } from '../../kit/icon';
import { PageHeader } from '../../kit/page-header';
import { mentions, SearchBox } from '../../kit/search-box';
import { State } from '../../kit/state';
import { Session } from '../../session/session';
import { Ago } from '../../time/time';
import { activityOf, channelName, clockOf, type Device, rateOf, REFRESH_SECONDS, sourcesOf } from './device';
import { DeviceDialog } from './device-dialog';
import { MinuteBars } from './minute-bars';
import { UnknownSenders } from './unknown-senders';

@Component({
  selector: 'hb-device-list',
  imports: [
    Ago,
    Empty,
    FormatPipe,
    Icon,
    MatButtonModule,
    MinuteBars,
    PageHeader,
    RouterLink,
    SearchBox,
    State,
    UnknownSenders,
  ],
  templateUrl: './device-list.html',
  styles: `
    tbody th p {
      font-weight: 400;
    }
    .table tbody th {
      padding-block: 7px;
    }
    hb-minute-bars {
      width: 120px;
      height: 22px;
    }
    @media (max-width: 1100px) {
      .roomy {
        display: none;
      }
    }
  `,
})
export class DeviceList {
  private readonly feedback = inject(Feedback);
  protected readonly session = inject(Session);
  protected readonly plural = plural;
  protected readonly wanted = signal('');
  protected readonly devices = load(
    (request) => allPages((query) => api.GET('/api/v1/devices', { ...request, params: { query } })),
    { every: () => REFRESH_SECONDS },
  );

  protected readonly rows = computed(() =>
    (this.devices.value() ?? [])
      .filter((device) => mentions(this.wanted(), device.label, sourcesOf(device), device.realm))
      .sort((one, other) => one.label.localeCompare(other.label, 'en', { numeric: true }))
      .map((device) => ({
        device,
        from: sourcesOf(device),
        sends: device.channels.map(({ channel }) => channelName(channel)).join(', '),
        activity: activityOf(device),
        rate: rateOf(device),
        clock: clockOf(device),
      })),
  );

  protected async add(): Promise<void> {
    const added = await this.feedback.open<Device>(DeviceDialog, null, '680px');
    if (!added) return;
    this.devices.reload();
    await this.feedback.say(`${added.label} is added.`);
  }
}
