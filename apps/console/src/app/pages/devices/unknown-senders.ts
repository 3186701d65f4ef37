import { Component, inject, output, signal } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { api, body } from '../../api/client';
import { PagedList } from '../../api/paged-list';
import { Feedback } from '../../kit/feedback';
import { Icon } from '../../kit/icon';
import { Paged } from '../../kit/paged';
import { Session } from '../../session/session';
import { Ago } from '../../time/time';
import { channelName, REFRESH_SECONDS } from './device';

@Component({
  selector: 'hb-unknown-senders',
  imports: [Ago, Icon, MatButtonModule, Paged],
  host: { class: 'card' },
  template: `
    <header>
      <h2>Unknown senders</h2>
      <p class="muted small">What they send is refused and not kept. Add only those that are yours.</p>
    </header>
    <hb-paged [list]="senders" label="Unknown senders" empty="Nobody is being refused">
      <table class="table">
        <thead>
          <tr>
            <th>Address</th>
            <th>Sends</th>
            <th>Last refused</th>
            <th><span class="visually-hidden">Actions</span></th>
          </tr>
        </thead>
        <tbody>
          @for (sender of senders.items(); track sender.channel + sender.address) {
            <tr>
              <th scope="row" class="mono">{{ sender.address }}</th>
              <td>{{ channelName(sender.channel) }}</td>
              <td><hb-ago [at]="sender.lastSeen" /></td>
              <td class="actions">
                @if (session.can('devices.manage')) {
                  <button
                    type="button"
                    matButton
                    [disabled]="busy()"
                    [attr.aria-label]="'Add as a device: ' + sender.address"
                    (click)="add(sender.address)"
                  >
                    <hb-icon name="plus" /> Add as a device
                  </button>
                }
              </td>
            </tr>
          }
        </tbody>
      </table>
    </hb-paged>
  `,
})
export class UnknownSenders {
  readonly added = output();
  private readonly feedback = inject(Feedback);
  protected readonly session = inject(Session);
  protected readonly channelName = channelName;
  protected readonly busy = signal(false);
  protected readonly senders = new PagedList(
    () => null,
    (_, query, request) =>
      body(api.GET('/api/v1/devices/unknown-senders', { ...request, params: { query } })),
    { size: 10, every: () => REFRESH_SECONDS },
  );

  protected async add(address: string): Promise<void> {
    this.busy.set(true);
    await this.feedback.attempt(
      () => api.POST('/api/v1/devices', { body: { sources: [{ address }] } }),
      `${address} is added. Open it to set its name and time zone.`,
    );
    this.busy.set(false);
    this.senders.reload();
    this.added.emit();
  }
}
