import { Component, inject, input } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { api, body, type Schemas } from '../../api/client';
import { PagedList } from '../../api/paged-list';
import { Feedback } from '../../kit/feedback';
import { Icon } from '../../kit/icon';
import { Paged } from '../../kit/paged';
import { Session } from '../../session/session';
import { HoldDialog } from './hold-dialog';

@Component({
  selector: 'hb-holds',
  imports: [Icon, MatButtonModule, Paged],
  template: `
    <section class="card">
      <header>
        <h2>Legal holds</h2>
        <span class="spacer"></span>
        @if (mayManage) {
          <button type="button" matButton (click)="place()"><hb-icon name="lock" /> Place a hold</button>
        }
      </header>
      <hb-paged
        [list]="list"
        label="Legal holds"
        empty="No legal holds"
        hint="A hold keeps records past the retention periods in Settings."
      >
        <table class="table">
          <thead>
            <tr>
              <th>Days (UTC)</th>
              <th>Subscriber</th>
              <th>Reason</th>
              <th>Case reference</th>
              <th>Placed by</th>
              <th><span class="visually-hidden">Actions</span></th>
            </tr>
          </thead>
          <tbody>
            @for (hold of list.items(); track hold.id) {
              <tr>
                <td class="nowrap">{{ hold.from.slice(0, 10) }} to {{ hold.to.slice(0, 10) }}</td>
                <td class="clipped">{{ hold.username ?? 'Everybody' }}</td>
                <td class="clipped" [title]="hold.reason">{{ hold.reason }}</td>
                <td class="clipped">{{ hold.reference ?? '—' }}</td>
                <td class="clipped">{{ hold.placedBy }}</td>
                <td class="actions">
                  @if (hold.releasedAt) {
                    <span class="badge">Released</span>
                  } @else if (mayManage) {
                    <button type="button" matButton class="danger" (click)="release(hold)">Release</button>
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
export class Holds {
  /** For the holds of one case alone. */
  readonly caseId = input<string>();
  readonly reference = input<string>();
  protected readonly mayManage = inject(Session).can('holds.manage');
  private readonly feedback = inject(Feedback);
  protected readonly list = new PagedList(
    () => this.caseId() ?? null,
    (id, query, request) =>
      id === null
        ? body(api.GET('/api/v1/holds', { ...request, params: { query } }))
        : body(api.GET('/api/v1/cases/{id}/holds', { ...request, params: { path: { id }, query } })),
    { size: 10 },
  );

  protected async place(): Promise<void> {
    if (await this.feedback.open(HoldDialog, this.reference())) this.list.reload();
  }

  protected async release({ id }: Schemas['HoldItem']): Promise<void> {
    const question = {
      heading: 'Release this hold?',
      consequence: 'What it keeps past retention is deleted for good at the next run of maintenance.',
      action: 'Release',
    };
    await this.feedback.attemptIfSure(question, () =>
      api.POST('/api/v1/holds/{id}/release', { params: { path: { id: String(id) } } }),
    );
    this.list.reload();
  }
}
