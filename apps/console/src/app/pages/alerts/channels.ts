import { Component, inject, signal } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { type Secret, SecretDialog } from '../../access/secret-dialog';
import { api, body, type Schemas } from '../../api/client';
import { PagedList } from '../../api/paged-list';
import { Feedback } from '../../kit/feedback';
import { Icon } from '../../kit/icon';
import { Paged } from '../../kit/paged';
import { type RowAction, RowMenu } from '../../kit/row-menu';
import { Ago } from '../../time/time';
import { type Channel, ChannelDialog, KINDS } from './channel-dialog';

const pathOf = ({ id }: Channel): { params: { path: { id: string } } } => ({
  params: { path: { id: String(id) } },
});

@Component({
  selector: 'hb-alert-channels',
  imports: [Ago, Icon, MatButtonModule, Paged, RowMenu],
  templateUrl: './channels.html',
  styles: '.wraps { overflow-wrap: anywhere; min-width: 140px; }',
})
export class Channels {
  private readonly feedback = inject(Feedback);
  protected readonly kinds = KINDS;
  protected readonly severities = {
    info: 'Everything',
    warning: 'Warning and critical',
    critical: 'Critical',
  };
  protected readonly testing = signal<Channel | null>(null);
  protected readonly tested = signal<(Schemas['ChannelTest'] & { channel: Channel }) | null>(null);
  protected readonly list = new PagedList(
    () => null,
    (_, query, request) => body(api.GET('/api/v1/alerts/channels', { ...request, params: { query } })),
    { every: () => 5 },
  );

  /** Without a URL's path, which may hold a token. */
  protected receiverOf({ webhook, email, syslog }: Channel): string {
    if (webhook) return `${new URL(webhook.url).origin}${webhook.failoverUrl ? ', with a fail-over' : ''}`;
    return syslog
      ? `${syslog.host}, ${syslog.transport.toUpperCase()} ${syslog.port}`
      : (email?.to.join(', ') ?? '');
  }

  protected actionsOf(channel: Channel): RowAction[] {
    return [
      { label: 'Edit', icon: 'edit', run: () => this.edit(channel) },
      { label: 'Delete', icon: 'delete', danger: true, run: () => this.remove(channel) },
    ];
  }

  protected async edit(channel: Channel | null): Promise<void> {
    const saved = await this.feedback.open<Schemas['SavedChannel']>(ChannelDialog, channel, '600px');
    if (!saved) return;
    this.changed();
    if (!saved.secret) return;
    const secret: Secret = {
      heading: `The signing secret of ${saved.name}`,
      about: 'The receiver checks the header HummingBird-Signature with it.',
      secret: saved.secret,
    };
    await this.feedback.open(SecretDialog, secret);
  }

  protected async test(channel: Channel): Promise<void> {
    if (this.testing()) return;
    this.testing.set(channel);
    this.tested.set(null);
    await this.feedback.attempt(async () =>
      this.tested.set({
        channel,
        ...(await body(api.POST('/api/v1/alerts/channels/{id}/test', pathOf(channel)))),
      }),
    );
    this.testing.set(null);
    this.list.reload();
  }

  private async remove(channel: Channel): Promise<void> {
    const question = {
      heading: `Delete ${channel.name}?`,
      consequence: 'It gets no more alerts, nor those that still wait for it.',
      action: 'Delete',
    };
    if (
      await this.feedback.attemptIfSure(question, () =>
        api.DELETE('/api/v1/alerts/channels/{id}', pathOf(channel)),
      )
    )
      this.changed();
  }

  private changed(): void {
    this.tested.set(null);
    this.list.reload();
  }
}
