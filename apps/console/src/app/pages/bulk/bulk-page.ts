import { Component, computed, inject, signal } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { api, body, download } from '../../api/client';
import { PagedList } from '../../api/paged-list';
import { Feedback } from '../../kit/feedback';
import { FormatPipe } from '../../kit/format-pipe';
import { Icon } from '../../kit/icon';
import { PageHeader } from '../../kit/page-header';
import { Paged } from '../../kit/paged';
import { type RowAction, RowMenu } from '../../kit/row-menu';
import { Session } from '../../session/session';
import { Time } from '../../time/time';
import { BulkAnswers } from './bulk-answers';
import { RequestUpload } from './request-upload';
import { type BulkJob, OUTCOMES } from './verdicts';

@Component({
  selector: 'hb-bulk-page',
  imports: [BulkAnswers, FormatPipe, Icon, MatButtonModule, PageHeader, Paged, RequestUpload, RowMenu, Time],
  templateUrl: './bulk-page.html',
  styles: `
    .table tbody td {
      padding-block: 7px;
    }
    progress {
      display: block;
      accent-color: var(--accent);
    }
  `,
})
export default class BulkPage {
  private readonly feedback = inject(Feedback);
  protected readonly session = inject(Session);
  /** A new one gives an empty form. */
  protected readonly draft = signal({});
  protected readonly opened = signal<BulkJob | null>(null);

  protected readonly list: PagedList<BulkJob, null> = new PagedList(
    () => null,
    (_, query, request) => body(api.GET('/api/v1/lookups/bulk', { ...request, params: { query } })),
    { size: 25, every: () => this.refreshSeconds() },
  );
  private readonly refreshSeconds = computed(() =>
    this.list.items().some((job) => !job.finishedAt) ? 1 : 0,
  );

  protected outcomesOf({ counts }: BulkJob): { label: string; tone: string; count: number }[] {
    return Object.entries(OUTCOMES)
      .map(([name, outcome]) => ({ ...outcome, count: counts[name as keyof typeof counts] }))
      .filter(({ count }) => count > 0);
  }

  protected onStarted(): void {
    this.draft.set({});
    this.list.reload();
  }

  protected download({ id }: BulkJob, format: 'xlsx' | 'csv'): void {
    download(`/api/v1/lookups/bulk/${id}/file?format=${format}`);
  }

  protected actionsFor(job: BulkJob): RowAction[] {
    return [{ label: 'Delete', icon: 'delete', run: () => this.remove(job), danger: true }];
  }

  protected async cancel({ id }: BulkJob): Promise<void> {
    const question = {
      heading: 'Stop looking up this file?',
      consequence: 'The rows that are answered keep their answers.',
      action: 'Stop it',
    };
    await this.feedback.attemptIfSure(question, () =>
      api.POST('/api/v1/lookups/bulk/{id}/cancel', { params: { path: { id } } }),
    );
    this.list.reload();
  }

  private async remove({ id, fileName }: BulkJob): Promise<void> {
    const question = {
      heading: 'Delete this file?',
      consequence: `The rows of ${fileName} are deleted. The answers that were given stay on record.`,
      action: 'Delete',
    };
    await this.feedback.attemptIfSure(question, () =>
      api.DELETE('/api/v1/lookups/bulk/{id}', { params: { path: { id } } }),
    );
    this.list.reload();
  }
}
