import { Component, computed, inject, signal } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { RouterLink } from '@angular/router';
import { api, body, download } from '../../api/client';
import { PagedList } from '../../api/paged-list';
import { Feedback } from '../../kit/feedback';
import { FormatPipe } from '../../kit/format-pipe';
import { Icon } from '../../kit/icon';
import { PageHeader } from '../../kit/page-header';
import { Paged } from '../../kit/paged';
import { type RowAction, RowMenu } from '../../kit/row-menu';
import { Session } from '../../session/session';
import { DisplayZone } from '../../time/display-zone';
import { describeRange } from '../../time/range';
import { Ago, Time } from '../../time/time';
import { ExportDetail } from './export-detail';
import { type ExportJob, filtersOf, titleOf } from './export-kinds';
import { NewExportDialog } from './new-export-dialog';

const isUnderWay = ({ status }: ExportJob): boolean => status === 'queued' || status === 'running';

@Component({
  selector: 'hb-exports-page',
  imports: [Ago, FormatPipe, Icon, MatButtonModule, PageHeader, Paged, RouterLink, RowMenu, Time],
  templateUrl: './exports-page.html',
  styles: `
    .table tbody td {
      padding-block: 7px;
    }
    .table .holds {
      width: 40%;
      min-width: 180px;
      max-width: 0;
    }
    .holds p:first-child {
      overflow: hidden;
      text-overflow: ellipsis;
      white-space: nowrap;
    }
    .holds .badge {
      margin-inline: 8px;
    }
    progress {
      display: block;
      width: 130px;
      accent-color: var(--accent);
    }
    @media (max-width: 1100px) {
      .roomy {
        display: none;
      }
    }
  `,
})
export default class ExportsPage {
  private readonly feedback = inject(Feedback);
  private readonly zone = inject(DisplayZone);
  protected readonly session = inject(Session);
  protected readonly titleOf = titleOf;
  protected readonly filtersOf = filtersOf;
  protected readonly owner = signal<'me' | 'anyone'>(this.session.can('exports.run') ? 'me' : 'anyone');

  protected readonly list: PagedList<ExportJob, 'me' | 'anyone'> = new PagedList(
    this.owner,
    (owner, paging, request) =>
      body(api.GET('/api/v1/exports', { ...request, params: { query: { owner, ...paging } } })),
    { size: 25, every: () => this.refreshSeconds() },
  );
  private readonly refreshSeconds = computed(() => (this.list.items().some(isUnderWay) ? 1 : 15));

  protected rangeOf({ filter: { from, to } }: ExportJob): string {
    return from && to ? describeRange({ from, to }, this.zone.name()) : '';
  }

  protected actionsFor(job: ExportJob): RowAction[] {
    return [
      { label: 'Details', icon: 'info', run: () => this.show(job) },
      { label: 'Delete', icon: 'delete', run: () => this.remove(job), hidden: isUnderWay(job), danger: true },
    ];
  }

  protected show(job: ExportJob): void {
    void this.feedback.open(ExportDetail, job, '660px');
  }

  protected async create(): Promise<void> {
    if (await this.feedback.open(NewExportDialog, null, '760px')) this.list.reload();
  }

  protected download({ id }: ExportJob): void {
    download(`/api/v1/exports/${id}/file`);
  }

  protected async cancel({ id }: ExportJob): Promise<void> {
    const question = {
      heading: 'Stop this export?',
      consequence: 'What it has written so far is thrown away.',
      action: 'Stop it',
    };
    await this.feedback.attemptIfSure(question, () =>
      api.POST('/api/v1/exports/{id}/cancel', { params: { path: { id } } }),
    );
    this.list.reload();
  }

  private async remove({ id, fileName }: ExportJob): Promise<void> {
    const question = {
      heading: 'Delete this export?',
      consequence: `${fileName} can then no longer be downloaded. The audit trail keeps its entry, and a case its line.`,
      action: 'Delete',
    };
    if (
      await this.feedback.attemptIfSure(question, () =>
        api.DELETE('/api/v1/exports/{id}', { params: { path: { id } } }),
      )
    )
      this.list.reload();
  }
}
