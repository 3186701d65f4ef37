import { Component, inject, input, output } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { RouterLink } from '@angular/router';
import { api, body } from '../../api/client';
import { PagedList } from '../../api/paged-list';
import { Feedback } from '../../kit/feedback';
import { formatEndpoint } from '../../kit/formats';
import { Icon } from '../../kit/icon';
import { Paged } from '../../kit/paged';
import { Session } from '../../session/session';
import { Time } from '../../time/time';
import { OUTCOMES } from '../bulk/verdicts';
import { ReviewDialog } from './review-dialog';

/** A case's look-ups, and what later records have done to them. */
@Component({
  selector: 'hb-case-answers',
  imports: [Icon, MatButtonModule, Paged, RouterLink, Time],
  host: { class: 'stack' },
  templateUrl: './case-answers.html',
  styles: `
    .table td.words {
      min-width: 220px;
      padding-block: 7px;
      overflow-wrap: anywhere;
      white-space: normal;
    }
  `,
})
export class CaseAnswers {
  readonly id = input.required<string>();
  readonly unreviewed = input.required<number>();
  readonly reviewed = output();
  private readonly feedback = inject(Feedback);
  protected readonly session = inject(Session);
  protected readonly outcomes = OUTCOMES;
  protected readonly endpoint = formatEndpoint;

  /** Reading these is audited, so they are read again only when the flag moves. */
  private readonly state = (): { id: string; unreviewed: number } => ({
    id: this.id(),
    unreviewed: this.unreviewed(),
  });
  protected readonly changes = new PagedList(
    this.state,
    ({ id }, query, request) =>
      body(api.GET('/api/v1/cases/{id}/changes', { ...request, params: { path: { id }, query } })),
    { size: 10 },
  );
  protected readonly lookups = new PagedList(
    this.state,
    ({ id }, query, request) =>
      body(api.GET('/api/v1/cases/{id}/lookups', { ...request, params: { path: { id }, query } })),
    { size: 25 },
  );

  protected async review(through: number): Promise<void> {
    if (await this.feedback.open(ReviewDialog, { id: this.id(), through })) this.reviewed.emit();
  }
}
