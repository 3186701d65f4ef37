import { Component, computed, effect, inject } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule } from '@angular/forms';
import { MatButtonModule } from '@angular/material/button';
import { api, body } from '../../api/client';
import { PagedList } from '../../api/paged-list';
import { filled, UrlQuery } from '../../api/url-query';
import { ExportDialog, type ExportRequest } from '../../kit/export-dialog';
import { Feedback } from '../../kit/feedback';
import { Field } from '../../kit/field';
import { FormatPipe } from '../../kit/format-pipe';
import { Icon } from '../../kit/icon';
import { PageHeader } from '../../kit/page-header';
import { Paged } from '../../kit/paged';
import { refusedAtField } from '../../kit/submission';
import { Session } from '../../session/session';
import { DisplayZone } from '../../time/display-zone';
import { describeRange, type Range, rangeIn, resolveRange } from '../../time/range';
import { RangePicker } from '../../time/range-picker';
import { Time } from '../../time/time';
import { AUDIT_FILTERS, type AuditEntry, OUTCOME_CHOICES, OUTCOMES } from './audit-filters';
import { EntryDialog } from './entry-dialog';
import { VerifyDialog } from './verify-dialog';

@Component({
  selector: 'hb-audit-page',
  imports: [
    Field,
    FormatPipe,
    Icon,
    MatButtonModule,
    PageHeader,
    Paged,
    RangePicker,
    ReactiveFormsModule,
    Time,
  ],
  templateUrl: './audit-page.html',
  styles: `
    .fields {
      --least: 150px;
      grid-template-columns: repeat(auto-fit, minmax(var(--least), 1fr));
    }
    form {
      gap: 12px;
    }
    .table .parameters {
      width: 35%;
      max-width: 0;
    }
    @media (max-width: 1100px) {
      .roomy {
        display: none;
      }
    }
  `,
})
export default class AuditPage {
  private readonly feedback = inject(Feedback);
  private readonly zone = inject(DisplayZone);
  protected readonly session = inject(Session);
  protected readonly filters = AUDIT_FILTERS;
  protected readonly outcomes = OUTCOMES;
  protected readonly outcomeChoices = OUTCOME_CHOICES;
  protected readonly query = new UrlQuery();
  protected readonly form = inject(NonNullableFormBuilder).record<string>(
    Object.fromEntries(AUDIT_FILTERS.map(({ name }) => [name, ''])),
  );
  protected readonly range = computed(() => rangeIn(this.query.value(), 'now-7d'));

  /** The times are fixed when the question is asked, so that its pages and its export agree. */
  private readonly filter = computed(() => {
    const query = this.query.value();
    return {
      ...filled(Object.fromEntries(AUDIT_FILTERS.map(({ name }) => [name, query[name]]))),
      ...resolveRange(this.range()),
    };
  });
  protected readonly list = new PagedList(this.filter, (filter, paging, request) =>
    body(api.GET('/api/v1/audit', { ...request, params: { query: { ...filter, ...paging } } })),
  );
  protected readonly isRefusedAtField = refusedAtField(this.form, this.list.page);

  constructor() {
    effect(() => this.form.reset(this.query.value() as Record<string, string>));
  }

  protected search(range: Range = this.range()): void {
    this.query.set({ ...this.form.getRawValue(), ...range });
  }

  protected gistOf({ target, parameters }: AuditEntry): string {
    return Object.entries({ ...parameters, ...(target !== null && { target }) })
      .map(([name, value]) => `${name}: ${typeof value === 'string' ? value : JSON.stringify(value)}`)
      .join(' · ');
  }

  protected show(entry: AuditEntry): void {
    void this.feedback.open(EntryDialog, entry, '700px');
  }

  protected verify(): void {
    void this.feedback.open(VerifyDialog, null, '620px');
  }

  protected export(): void {
    const filter = this.filter();
    const about = `The audit entries that fit these filters, ${describeRange(filter, this.zone.name())}.`;
    void this.feedback.open(ExportDialog, { kind: 'audit', filter, about } satisfies ExportRequest);
  }
}
