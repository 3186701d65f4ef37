import { Component, inject } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { MAT_DIALOG_DATA } from '@angular/material/dialog';
import { api, body, type Schemas } from '../../api/client';
import { DialogForm } from '../../kit/dialog-form';
import { DialogFrame } from '../../kit/dialog-frame';
import { namingEntry } from '../../kit/entries';
import { Field } from '../../kit/field';
import { Session } from '../../session/session';

export type Channel = Schemas['ChannelItem'];
type Kind = Channel['kind'];
type Order = Schemas['ChannelOrder'];

export const KINDS: Record<Kind, string> = { webhook: 'Webhook', email: 'E-mail', syslog: 'Syslog' };

@Component({
  selector: 'hb-channel-dialog',
  imports: [DialogFrame, Field, ReactiveFormsModule],
  templateUrl: './channel-dialog.html',
})
export class ChannelDialog {
  protected readonly before = inject<Channel | null>(MAT_DIALOG_DATA);
  protected readonly mayName = inject(Session).can('search.run');
  protected readonly kinds = Object.entries(KINDS);
  private readonly builder = inject(NonNullableFormBuilder);

  protected readonly form = this.builder.group({
    name: [this.before?.name ?? '', Validators.required],
    kind: this.builder.control<Kind>(this.before?.kind ?? 'webhook'),
    enabled: this.before?.enabled ?? true,
    leastSeverity: this.builder.control<Channel['leastSeverity']>(this.before?.leastSeverity ?? 'warning'),
    namesSubscribers: this.before?.namesSubscribers ?? false,
    webhook: this.builder.group({
      url: this.before?.webhook?.url ?? '',
      failoverUrl: this.before?.webhook?.failoverUrl ?? '',
      secret: '',
    }),
    email: this.builder.group({
      host: this.before?.email?.host ?? '',
      port: this.before?.email?.port ?? 587,
      security: this.builder.control(this.before?.email?.security ?? 'starttls'),
      username: this.before?.email?.username ?? '',
      password: '',
      from: this.before?.email?.from ?? '',
      to: this.before?.email?.to.join(', ') ?? '',
    }),
    syslog: this.builder.group({
      host: this.before?.syslog?.host ?? '',
      port: this.before?.syslog?.port ?? 514,
      transport: this.builder.control(this.before?.syslog?.transport ?? 'udp'),
    }),
  });
  protected readonly submission = new DialogForm(this.form);

  protected save(): void {
    const { kind, webhook, email, syslog, ...common } = this.form.getRawValue();
    const to = email.to.split(/[\s,;]+/).filter(Boolean);
    const targets: Pick<Order, Kind> = {
      webhook: {
        ...webhook,
        failoverUrl: webhook.failoverUrl.trim() || null,
        secret: webhook.secret || undefined,
      },
      email: { ...email, to, password: email.password || undefined },
      syslog,
    };
    const order: Order = { ...common, [kind]: targets[kind] };
    const saving = (): Promise<unknown> =>
      this.before
        ? body(
            api.PUT('/api/v1/alerts/channels/{id}', {
              params: { path: { id: String(this.before.id) } },
              body: order,
            }),
          )
        : body(api.POST('/api/v1/alerts/channels', { body: order }));
    this.submission.finish(() => saving().catch(namingEntry({ 'email.to': to })));
  }
}
