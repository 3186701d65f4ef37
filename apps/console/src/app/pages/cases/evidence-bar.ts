import { Component, computed, inject, input } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { RouterLink } from '@angular/router';
import { api, body } from '../../api/client';
import { loadFor } from '../../api/load';
import { Feedback } from '../../kit/feedback';
import { Icon } from '../../kit/icon';
import { Session } from '../../session/session';
import { CaseBadges } from './case-badges';

/** Under an answer: its case, and its report. The dialogs load on demand, to keep the look-up page light. */
@Component({
  selector: 'hb-evidence-bar',
  imports: [CaseBadges, Icon, MatButtonModule, RouterLink],
  template: `
    <section class="card padded" aria-label="Case and report">
      <div class="row">
        @if (filed.value(); as filed) {
          <a routerLink="/cases" [queryParams]="{ id: filed.id }">Case {{ filed.reference }}</a>
          <hb-case-badges [of]="filed" />
          <span class="muted spacer">
            {{ filed.requester ?? 'No requester is recorded' }} ·
            {{ filed.legalBasis ?? 'no legal basis is recorded' }}
          </span>
        } @else if (filed.value() === null) {
          <span class="muted spacer"
            >This reference has no case yet. Open one to put the requester in the report.</span
          >
          @if (session.can('cases.manage')) {
            <button type="button" matButton="outlined" (click)="open()">
              <hb-icon name="plus" /> Open a case
            </button>
          }
        } @else if (!named()) {
          <span class="muted spacer"
            >With no case reference, nobody is told if later records change this answer.</span
          >
        } @else {
          <span class="muted spacer">{{ filed.error() }}</span>
        }
        @if (session.can('evidence.issue')) {
          <button type="button" matButton="filled" (click)="report()">
            <hb-icon name="shield" /> Evidence report
          </button>
        }
      </div>
    </section>
  `,
  styles: 'section { overflow-wrap: anywhere; }',
})
export class EvidenceBar {
  readonly answerId = input.required<string>();
  readonly reference = input<string | null>();
  private readonly feedback = inject(Feedback);
  protected readonly session = inject(Session);
  protected readonly named = computed(() => this.reference()?.trim() || undefined);

  protected readonly filed = loadFor(
    () => (this.session.can('cases.read', 'cases.manage') ? this.named() : undefined),
    async (reference, request) =>
      (await body(api.GET('/api/v1/cases', { ...request, params: { query: { reference } } }))).items[0] ??
      null,
  );

  protected async open(): Promise<void> {
    const { CaseDialog } = await import('./case-dialog');
    if (await this.feedback.open(CaseDialog, { reference: this.named() })) this.filed.reload();
  }

  protected async report(): Promise<void> {
    const { ReportDialog } = await import('./report-dialog');
    if (await this.feedback.open(ReportDialog, this.answerId())) this.filed.reload();
  }
}
