import { Component, computed, inject, input } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { RouterLink } from '@angular/router';
import { api, body } from '../../api/client';
import { loadFor } from '../../api/load';
import { Feedback } from '../../kit/feedback';
import { Icon } from '../../kit/icon';
import { PageHeader } from '../../kit/page-header';
import { State } from '../../kit/state';
import { Session } from '../../session/session';
import { Ago, Time } from '../../time/time';
import { CaseAnswers } from './case-answers';
import { type Case, CaseBadges } from './case-badges';
import { CaseDialog } from './case-dialog';
import { CaseRecords } from './case-records';

@Component({
  selector: 'hb-case-detail',
  imports: [
    Ago,
    CaseAnswers,
    CaseBadges,
    CaseRecords,
    Icon,
    MatButtonModule,
    PageHeader,
    RouterLink,
    State,
    Time,
  ],
  template: `
    <hb-page-header [heading]="'Case ' + (loaded.value()?.reference ?? '')">
      <a matButton routerLink="/cases"><hb-icon name="arrow-left" /> All cases</a>
      @if (loaded.value(); as shown) {
        @if (session.can('cases.manage')) {
          <button type="button" matButton="outlined" (click)="edit(shown)">
            <hb-icon name="edit" /> Edit
          </button>
          <button type="button" matButton="outlined" (click)="closeOrReopen(shown)">
            {{ shown.status === 'open' ? 'Close case' : 'Reopen' }}
          </button>
        }
        @if (session.can('lookups.run') && shown.status === 'open') {
          <a matButton="filled" routerLink="/lookup" [queryParams]="{ reference: shown.reference }">
            <hb-icon name="lookup" /> New look-up
          </a>
        }
      }
    </hb-page-header>
    <hb-state [of]="loaded">
      @if (loaded.value(); as shown) {
        <div class="stack">
          <section class="card padded" aria-label="Details">
            <div class="columns">
              <dl class="facts">
                <dt>State</dt>
                <dd><hb-case-badges [of]="shown" /></dd>
                <dt>Requester</dt>
                <dd>{{ shown.requester ?? '—' }}</dd>
                <dt>Legal basis</dt>
                <dd>{{ shown.legalBasis ?? '—' }}</dd>
                @if (shown.notes) {
                  <dt>Notes</dt>
                  <dd>{{ shown.notes }}</dd>
                }
              </dl>
              <dl class="facts">
                <dt>Due</dt>
                <dd><hb-time [at]="shown.dueAt" /></dd>
                <dt>Opened</dt>
                <dd><hb-time [at]="shown.openedAt" /> by {{ shown.openedBy }}</dd>
                @if (shown.closedAt) {
                  <dt>Closed</dt>
                  <dd><hb-time [at]="shown.closedAt" /> by {{ shown.closedBy }}</dd>
                }
                <dt>Answers checked</dt>
                <dd>
                  <hb-ago [at]="shown.checkedAt" absent="Not yet" />
                  @if (shown.unchecked > 0) {
                    <span>, but for {{ shown.unchecked }} whose records could not all be searched</span>
                  }
                </dd>
              </dl>
            </div>
          </section>
          @if (session.can('cases.read')) {
            <hb-case-answers
              [id]="id()"
              [unreviewed]="shown.unreviewedChanges"
              (reviewed)="loaded.reload()"
            />
            <hb-case-records
              [id]="id()"
              [reference]="shown.reference"
              [unreviewed]="shown.unreviewedChanges"
            />
          }
        </div>
      }
    </hb-state>
  `,
  styles: 'dl { align-content: start; }',
})
export class CaseDetail {
  readonly id = input.required<string>();
  private readonly feedback = inject(Feedback);
  protected readonly session = inject(Session);
  private readonly params = computed(() => ({ path: { id: this.id() } }));
  protected readonly loaded = loadFor(
    this.params,
    (params, request) => body(api.GET('/api/v1/cases/{id}', { ...request, params })),
    { every: () => 5 },
  );

  protected async edit(shown: Case): Promise<void> {
    if (await this.feedback.open(CaseDialog, shown)) this.loaded.reload();
  }

  protected async closeOrReopen({ status }: Case): Promise<void> {
    const change = (): Promise<unknown> =>
      api.PATCH('/api/v1/cases/{id}', {
        params: this.params(),
        body: { status: status === 'open' ? 'closed' : 'open' },
      });
    const question = {
      heading: 'Close this case?',
      consequence:
        'Its retention period begins, if one is set. Its legal holds stay until they are released.',
      action: 'Close it',
    };
    await (status === 'open' ? this.feedback.attemptIfSure(question, change) : this.feedback.attempt(change));
    this.loaded.reload();
  }
}
