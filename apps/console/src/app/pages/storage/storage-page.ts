import { Component, computed, inject, linkedSignal } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { api, body } from '../../api/client';
import { PagedList } from '../../api/paged-list';
import { Feedback } from '../../kit/feedback';
import { Icon } from '../../kit/icon';
import { PageHeader } from '../../kit/page-header';
import { Session } from '../../session/session';
import { Disks } from './disks';
import { Holds } from './holds';
import { Periods } from './periods';
import { isUnderWay, type Run, Runs } from './runs';

@Component({
  selector: 'hb-storage-page',
  imports: [Disks, Holds, Icon, MatButtonModule, PageHeader, Periods, Runs],
  template: `
    <hb-page-header heading="Storage" about="Where each day is kept. Archived days are searched in place.">
      @if (session.can('storage.manage')) {
        <button type="button" matButton="outlined" (click)="maintain(true)">Dry run</button>
        <button type="button" matButton="filled" (click)="maintain(false)">
          <hb-icon name="archive" /> Run maintenance
        </button>
      }
    </hb-page-header>
    <div class="stack">
      @if (seesStorage) {
        <hb-disks [version]="lastFinished()" />
        <hb-runs [list]="runs" />
        <hb-periods [version]="lastFinished()" (queued)="runs.reload()" />
      }
      @if (session.can('holds.manage')) {
        <hb-holds />
      }
    </div>
  `,
})
export default class StoragePage {
  private readonly feedback = inject(Feedback);
  protected readonly session = inject(Session);
  protected readonly seesStorage = this.session.can('storage.read', 'storage.manage');

  protected readonly runs: PagedList<Run, null> = new PagedList(
    () => (this.seesStorage ? null : undefined),
    (_, query, request) => body(api.GET('/api/v1/maintenance/runs', { ...request, params: { query } })),
    { size: 3, every: () => this.refreshSeconds() },
  );
  private readonly refreshSeconds = computed(() => (this.runs.items().some(isUnderWay) ? 1 : 15));

  /** Changes when a run has ended, and so tells the rest of the page to load again. */
  protected readonly lastFinished = linkedSignal<Run[], string>({
    source: this.runs.items,
    computation: (runs, before) =>
      [before?.value ?? '', ...runs.map(({ finishedAt }) => finishedAt ?? '')].sort().at(-1) ?? '',
  });

  protected async maintain(dryRun: boolean): Promise<void> {
    await this.feedback.attempt(() => api.POST('/api/v1/maintenance/runs', { body: { dryRun } }));
    this.runs.reload();
  }
}
