import { Component, inject, input } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { api, body, type Schemas } from '../../api/client';
import { PagedList } from '../../api/paged-list';
import { Feedback } from '../../kit/feedback';
import { Icon } from '../../kit/icon';
import { Paged } from '../../kit/paged';
import { Session } from '../../session/session';
import { AlertCounts } from '../../shell/alert-badge';
import { Time } from '../../time/time';
import type { AlertRule } from './rule';
import { SilenceDialog, type SilenceScope } from './silence-dialog';

@Component({
  selector: 'hb-silences',
  imports: [Icon, MatButtonModule, Paged, Time],
  template: `
    <section class="card">
      <header>
        <h2>Silences</h2>
        <span class="spacer"></span>
        @if (responds) {
          <button type="button" matButton (click)="add()"><hb-icon name="bell-off" /> New silence</button>
        }
      </header>
      <hb-paged
        [list]="list"
        label="Silences"
        empty="Nothing is silenced"
        hint="Silence a rule, or all of them, ahead of planned work."
      >
        <table class="table">
          <thead>
            <tr>
              <th>Rule</th>
              <th>Subject</th>
              <th>Until</th>
              <th>Reason</th>
              <th>By</th>
              <th><span class="visually-hidden">Actions</span></th>
            </tr>
          </thead>
          <tbody>
            @for (silence of list.items(); track silence.id) {
              <tr>
                <td>{{ silence.title ?? 'Every rule' }}</td>
                <td class="clipped">{{ silence.subject ?? 'Any' }}</td>
                <td><hb-time [at]="silence.until" /></td>
                <td class="clipped" [title]="silence.reason ?? ''">{{ silence.reason ?? '—' }}</td>
                <td class="clipped">{{ silence.createdBy }}</td>
                <td class="actions">
                  @if (responds) {
                    <button type="button" matButton (click)="end(silence)">End</button>
                  }
                </td>
              </tr>
            }
          </tbody>
        </table>
      </hb-paged>
    </section>
  `,
})
export class Silences {
  readonly rules = input.required<AlertRule[]>();
  private readonly feedback = inject(Feedback);
  private readonly summary = inject(AlertCounts).summary;
  protected readonly responds = inject(Session).can('alerts.respond');
  protected readonly list = new PagedList(
    () => null,
    (_, query, request) => body(api.GET('/api/v1/alerts/silences', { ...request, params: { query } })),
    { every: () => 30 },
  );

  protected async add(): Promise<void> {
    const scope: SilenceScope = { rules: this.rules() };
    if (await this.feedback.open(SilenceDialog, scope)) this.changed();
  }

  protected async end({ id }: Schemas['SilenceItem']): Promise<void> {
    const params = { path: { id: String(id) } };
    await this.feedback.attempt(() => api.DELETE('/api/v1/alerts/silences/{id}', { params }));
    this.changed();
  }

  private changed(): void {
    this.list.reload();
    this.summary.reload();
  }
}
