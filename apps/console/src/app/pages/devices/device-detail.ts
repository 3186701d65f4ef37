import { Component, computed, inject, input } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { Router, RouterLink } from '@angular/router';
import { api, body } from '../../api/client';
import { loadFor } from '../../api/load';
import { Stat } from '../../charts/stat';
import { Feedback } from '../../kit/feedback';
import { FormatPipe } from '../../kit/format-pipe';
import { formatDuration, plural } from '../../kit/formats';
import { Icon } from '../../kit/icon';
import { PageHeader } from '../../kit/page-header';
import { State } from '../../kit/state';
import { Session } from '../../session/session';
import { Ago } from '../../time/time';
import { activityOf, channelName, clockOf, type Device, rateOf, REFRESH_SECONDS, sourcesOf } from './device';
import { DeviceDialog } from './device-dialog';
import { DeviceHistory } from './device-history';
import { MinuteBars } from './minute-bars';
import { Samples } from './samples';

const habit = (value: boolean | null): string =>
  value === null ? 'As its format does' : value ? 'Yes' : 'No';

const settingsOf = (device: Device): [name: string, value: string][] => [
  ['Accepted', device.registered ? 'As a registered device' : 'Through HB_SOURCES or its relay'],
  ['Time zone', device.timeZone],
  ['Records are timed by', device.clock === 'device' ? 'Its own clock' : 'Their arrival'],
  ['Relay', habit(device.relay)],
  [
    'Log format',
    device.format ?? (device.detectedFormat ? `${device.detectedFormat}, detected` : 'Not detected yet'),
  ],
  ['Logs closes', habit(device.logsCloses)],
  ['Assumed lifetime', formatDuration(device.assumedLifetimeSeconds)],
  ['Shares ports', habit(device.sharesPorts)],
  ['RADIUS secret', device.hasRadiusSecret ? 'Its own' : 'The shared one'],
  ['NAS name', device.nasName ?? 'As its packets claim'],
  [
    'Counters',
    `Input is ${device.swapsOctets ? 'download' : 'upload'}, in units of ${plural(device.octetUnit, 'byte')}`,
  ],
];

@Component({
  selector: 'hb-device-detail',
  imports: [
    Ago,
    DeviceHistory,
    FormatPipe,
    Icon,
    MatButtonModule,
    MinuteBars,
    PageHeader,
    RouterLink,
    Samples,
    Stat,
    State,
  ],
  templateUrl: './device-detail.html',
  styles: `
    .back {
      display: inline-flex;
      align-items: center;
      gap: 4px;
      margin-bottom: 6px;
    }
    .traffic {
      display: flex;
      flex-direction: column;
    }
    .traffic .body {
      display: flex;
      flex: 1;
      flex-direction: column;
      gap: 4px;
    }
    hb-minute-bars {
      flex: 1 0 110px;
      min-height: 0;
      contain: size;
    }
    .columns {
      --least: 440px;
    }
  `,
})
export class DeviceDetail {
  readonly id = input.required<number>();
  private readonly feedback = inject(Feedback);
  private readonly router = inject(Router);
  protected readonly session = inject(Session);
  protected readonly channelName = channelName;
  protected readonly loaded = loadFor(
    this.id,
    (id, request) =>
      body(api.GET('/api/v1/devices/{id}', { ...request, params: { path: { id: String(id) } } })),
    { every: () => REFRESH_SECONDS },
  );

  protected readonly shown = computed(() => {
    const device = this.loaded.value();
    return (
      device && {
        device,
        from: sourcesOf(device),
        activity: activityOf(device),
        rate: rateOf(device),
        busiest: Math.max(0, ...device.lastHour),
        clock: clockOf(device),
        settings: settingsOf(device),
      }
    );
  });

  protected async edit(device: Device): Promise<void> {
    const saved = await this.feedback.open<Device>(DeviceDialog, device, '680px');
    if (!saved) return;
    this.loaded.reload();
    await this.feedback.say(`${saved.label} is saved.`);
  }

  protected async remove({ id, label }: Device): Promise<void> {
    const consequence =
      'Unless HB_SOURCES or its relay accepts it, what it sends from now on is refused and lost. Its RADIUS secret is forgotten. Its stored records stay.';
    const remove = (): Promise<unknown> =>
      api.DELETE('/api/v1/devices/{id}', { params: { path: { id: String(id) } } });
    if (
      await this.feedback.attemptIfSure(
        { heading: `Delete ${label}?`, consequence, action: 'Delete' },
        remove,
        `${label} is deleted.`,
      )
    )
      await this.router.navigateByUrl('/devices');
  }
}
