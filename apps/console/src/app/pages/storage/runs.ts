import { Component, input } from '@angular/core';
import type { Schemas } from '../../api/client';
import type { PagedList } from '../../api/paged-list';
import { Paged } from '../../kit/paged';
import { Time } from '../../time/time';

export type Run = Schemas['RunItem'];

export const isUnderWay = ({ finishedAt }: Run): boolean => finishedAt === null;

@Component({
  selector: 'hb-runs',
  imports: [Paged, Time],
  template: `
    <section class="card">
      <header><h2>Maintenance</h2></header>
      <hb-paged [list]="list()" label="Runs of maintenance" empty="It has not run yet">
        <table class="table">
          <thead>
            <tr>
              <th>Requested</th>
              <th>By</th>
              <th>Run</th>
              <th>Status</th>
              <th class="result">Result</th>
            </tr>
          </thead>
          <tbody>
            @for (run of list().items(); track run.id) {
              <tr>
                <td><hb-time [at]="run.requestedAt" format="yyyy-MM-dd HH:mm" /></td>
                <td>{{ run.requestedBy ?? 'Schedule' }}</td>
                <td class="nowrap">{{ titleOf(run) }}</td>
                <td>
                  <span class="badge" [class]="statuses[run.status].tone">{{
                    statuses[run.status].title
                  }}</span>
                </td>
                <td class="result">
                  @if (run.status === 'running') {
                    <progress aria-label="Progress" [attr.value]="run.progress"></progress>
                    <p class="muted small">Now: {{ run.doing ?? 'starting' }}</p>
                  } @else if (run.steps.length > 1) {
                    <details>
                      <summary>{{ run.error ?? run.steps.length + ' steps' }}</summary>
                      @for (step of run.steps; track $index) {
                        <p class="small">{{ step.message }}</p>
                      }
                    </details>
                  } @else if (run.status !== 'queued') {
                    {{ run.error ?? run.steps.at(0)?.message ?? 'There was nothing to do.' }}
                  }
                </td>
              </tr>
            }
          </tbody>
        </table>
      </hb-paged>
    </section>
  `,
  styles: `
    .table .result {
      width: 55%;
      padding-block: 7px;
      white-space: normal;
      overflow-wrap: anywhere;
    }
    progress {
      display: block;
      width: 200px;
      accent-color: var(--accent);
    }
    summary {
      cursor: pointer;
    }
  `,
})
export class Runs {
  readonly list = input.required<PagedList<Run, null>>();

  protected readonly statuses: Record<Run['status'], { title: string; tone: string }> = {
    queued: { title: 'Waiting', tone: 'info' },
    running: { title: 'Running', tone: 'info' },
    done: { title: 'Done', tone: 'good' },
    failed: { title: 'Failed', tone: 'bad' },
  };

  protected titleOf({ action, period, dryRun }: Run): string {
    if (action === 'maintain') return dryRun ? 'Dry run' : 'Routine';
    return `${action.charAt(0).toUpperCase()}${action.slice(1)} ${period}`;
  }
}
