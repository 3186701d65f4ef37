import { Component, inject } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { Router, RouterLink } from '@angular/router';
import { api, body } from '../../api/client';
import { PagedList } from '../../api/paged-list';
import { Feedback } from '../../kit/feedback';
import { Icon } from '../../kit/icon';
import { ListEditing, withId } from '../../kit/list-editing';
import { PageHeader } from '../../kit/page-header';
import { Paged } from '../../kit/paged';
import { type RowAction, RowMenu } from '../../kit/row-menu';
import { Time } from '../../time/time';
import { SUMMARIES } from '../exports/export-kinds';
import { INTERVALS, type Schedule, ScheduleDialog } from './schedule-dialog';

@Component({
  selector: 'hb-reports-page',
  imports: [Icon, MatButtonModule, PageHeader, Paged, RouterLink, RowMenu, Time],
  template: `
    <hb-page-header
      heading="Scheduled reports"
      about="A summary of each day, week or month. It appears under Data Export an hour after the period ends."
    >
      <a matButton="outlined" routerLink="/exports"><hb-icon name="download" /> Data Export</a>
      <button type="button" matButton="filled" (click)="edit()"><hb-icon name="plus" /> New report</button>
    </hb-page-header>
    <hb-paged
      class="card"
      [list]="list"
      label="Scheduled reports"
      empty="You have no scheduled reports"
      hint="For example, the hundred heaviest users of each month."
    >
      <table class="table">
        <thead>
          <tr>
            <th>Name</th>
            <th>Summary</th>
            <th>How often</th>
            <th>Zone</th>
            <th>Next report</th>
            <th><span class="visually-hidden">Actions</span></th>
          </tr>
        </thead>
        <tbody>
          @for (schedule of list.items(); track schedule.id) {
            <tr>
              <th scope="row" class="clipped">
                <button type="button" class="link" (click)="edit(schedule)">{{ schedule.name }}</button>
              </th>
              <td>
                {{ summaries[schedule.filter['summary'] ?? ''] }}
                <span class="badge">{{ schedule.format === 'xlsx' ? 'Excel' : 'CSV' }}</span>
              </td>
              <td>{{ intervals[schedule.every] }}</td>
              <td>{{ schedule.timeZone }}</td>
              <td>
                <hb-time
                  [at]="schedule.next?.dueAt"
                  [zone]="schedule.timeZone"
                  format="yyyy-MM-dd HH:mm"
                  absent="Paused"
                />
              </td>
              <td class="actions"><hb-row-menu [name]="schedule.name" [actions]="actionsFor(schedule)" /></td>
            </tr>
            @if (schedule.skipped) {
              <tr>
                <td colspan="6">
                  <p class="notice warn"><hb-icon name="alert" /> {{ schedule.skipped }}</p>
                </td>
              </tr>
            }
          }
        </tbody>
      </table>
    </hb-paged>
  `,
  styles: '.badge { margin-left: 6px; } .notice { margin-block: 6px; white-space: normal; }',
})
export default class ReportsPage {
  private readonly feedback = inject(Feedback);
  private readonly router = inject(Router);
  protected readonly summaries = SUMMARIES;
  protected readonly intervals = INTERVALS;
  protected readonly list = new PagedList(
    () => null,
    (_, query, request) => body(api.GET('/api/v1/report-schedules', { ...request, params: { query } })),
  );
  private readonly editing = new ListEditing(this.list);

  protected actionsFor(schedule: Schedule): RowAction[] {
    const remove = (): Promise<void> =>
      this.editing.remove(schedule.name, 'The reports that it has made stay.', () =>
        api.DELETE('/api/v1/report-schedules/{id}', withId(schedule.id)),
      );
    return [
      { label: 'Edit', icon: 'edit', run: () => this.edit(schedule) },
      {
        label: `Report on last ${schedule.every} now`.replace('last day', 'yesterday'),
        icon: 'download',
        run: () => this.runNow(schedule),
      },
      { label: schedule.paused ? 'Resume' : 'Pause', icon: 'clock', run: () => this.pause(schedule) },
      { label: 'Delete', icon: 'delete', run: remove, danger: true },
    ];
  }

  protected edit(schedule?: Schedule): Promise<void> {
    return this.editing.edit<Schedule>(ScheduleDialog, schedule, ({ name }) => name, '680px');
  }

  private async runNow({ id }: Schedule): Promise<void> {
    if (await this.feedback.attempt(() => api.POST('/api/v1/report-schedules/{id}/runs', withId(id))))
      await this.router.navigate(['/exports']);
  }

  private async pause({ id, paused }: Schedule): Promise<void> {
    await this.feedback.attempt(() =>
      api.PATCH('/api/v1/report-schedules/{id}', { ...withId(id), body: { paused: !paused } }),
    );
    this.list.reload();
  }
}
