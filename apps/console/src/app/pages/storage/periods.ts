import { Component, effect, inject, input, output, signal, untracked } from '@angular/core';
import { api, body, type Schemas } from '../../api/client';
import { PagedList } from '../../api/paged-list';
import { Feedback } from '../../kit/feedback';
import { FormatPipe } from '../../kit/format-pipe';
import type { IconName } from '../../kit/icons';
import { Paged } from '../../kit/paged';
import { type RowAction, RowMenu } from '../../kit/row-menu';
import { Session } from '../../session/session';
import { Ago } from '../../time/time';

type Period = Schemas['DayList']['items'][number] | Schemas['YearList']['items'][number];
type Action = Exclude<Schemas['RunItem']['action'], 'maintain'>;

const ACTIONS: {
  action: Action;
  label: string;
  icon: IconName;
  from: Period['place'][];
  consequence?: string;
}[] = [
  { action: 'archive', label: 'Archive', icon: 'archive', from: ['hot', 'detached'] },
  { action: 'verify', label: 'Verify', icon: 'check-circle', from: ['archived'] },
  { action: 'attach', label: 'Attach', icon: 'database', from: ['detached'] },
  {
    action: 'restore',
    label: 'Restore',
    icon: 'database',
    from: ['archived'],
    consequence:
      'It takes over ten times the room in PostgreSQL. Look-ups and searches reach it without this.',
  },
  {
    action: 'detach',
    label: 'Detach',
    icon: 'ban',
    from: ['hot'],
    consequence: 'Look-ups and searches that need it are refused until it is attached again.',
  },
];

const nameOf = (period: Period): string => ('day' in period ? period.day : period.year);

@Component({
  selector: 'hb-periods',
  imports: [Ago, FormatPipe, Paged, RowMenu],
  template: `
    <section class="card">
      <header>
        <h2>Stored data</h2>
        <span class="spacer"></span>
        <div class="segments" role="group" aria-label="Kind of data">
          <button type="button" [attr.aria-pressed]="kind() === 'days'" (click)="kind.set('days')">
            Connection days
          </button>
          <button type="button" [attr.aria-pressed]="kind() === 'years'" (click)="kind.set('years')">
            Session years
          </button>
        </div>
      </header>
      <hb-paged [list]="list" label="Stored data" empty="Nothing is stored yet">
        <table class="table">
          <thead>
            <tr>
              <th>{{ kind() === 'days' ? 'Day (UTC)' : 'Year' }}</th>
              <th>Place</th>
              <th class="number">Rows</th>
              <th class="number">Size</th>
              <th>Notes</th>
              <th><span class="visually-hidden">Actions</span></th>
            </tr>
          </thead>
          <tbody>
            @for (period of list.items(); track nameOf(period)) {
              <tr>
                <td class="nowrap">{{ nameOf(period) }}</td>
                <td>
                  @switch (period.place) {
                    @case ('hot') {
                      <span class="badge">Hot</span>
                    }
                    @case ('detached') {
                      <span class="badge warn">Detached</span>
                    }
                    @default {
                      <span class="badge info">Archived</span>
                      <span class="muted small"> volume {{ period.volumeId }}</span>
                    }
                  }
                </td>
                <td class="number">{{ period.rows | format: 'count' }}</td>
                <td class="number">{{ period.bytes | format: 'bytes' }}</td>
                <td class="notes small">
                  @if (period.problem) {
                    <span class="badge bad">Damaged</span> {{ period.problem }}
                  } @else if (period.verifiedAt) {
                    <span class="muted">Verified <hb-ago [at]="period.verifiedAt" />. </span>
                  }
                  @if (period.lateRecords) {
                    Late records have come.
                  }
                  @if (period.heldOnly) {
                    Only what a legal hold keeps.
                  }
                  @if (period.hotUntil) {
                    Restored by hand.
                  }
                </td>
                <td class="actions">
                  @if (session.can('storage.manage') && isOver(period)) {
                    <hb-row-menu [name]="nameOf(period)" [actions]="actionsFor(period)" />
                  }
                </td>
              </tr>
            }
          </tbody>
        </table>
      </hb-paged>
    </section>
  `,
  styles: '.table .notes { width: 35%; white-space: normal; overflow-wrap: anywhere; }',
})
export class Periods {
  readonly version = input.required<string>();
  readonly queued = output();

  private readonly feedback = inject(Feedback);
  protected readonly session = inject(Session);
  protected readonly nameOf = nameOf;
  protected readonly kind = signal<'days' | 'years'>('days');
  protected readonly list = new PagedList<Period, 'days' | 'years'>(
    this.kind,
    (kind, query, request) =>
      kind === 'days'
        ? body(api.GET('/api/v1/storage/days', { ...request, params: { query } }))
        : body(api.GET('/api/v1/storage/years', { ...request, params: { query } })),
    { size: 20, keep: false },
  );

  constructor() {
    effect(() => this.version() && untracked(() => this.list.reload()));
  }

  protected isOver(period: Period): boolean {
    return nameOf(period) < new Date().toISOString().slice(0, nameOf(period).length);
  }

  protected actionsFor(period: Period): RowAction[] {
    return ACTIONS.filter(({ from }) => from.includes(period.place)).map((each) => ({
      ...each,
      run: () => this.act(period, each),
    }));
  }

  private async act(period: Period, { action, label, consequence }: (typeof ACTIONS)[number]): Promise<void> {
    if (
      consequence &&
      !(await this.feedback.confirm({ heading: `${label} ${nameOf(period)}?`, consequence, action: label }))
    )
      return;
    await this.feedback.attempt(
      () =>
        'day' in period
          ? api.POST('/api/v1/storage/days/{day}/{action}', { params: { path: { day: period.day, action } } })
          : api.POST('/api/v1/storage/years/{year}/{action}', {
              params: { path: { year: period.year, action } },
            }),
      'Queued. Its progress is under Maintenance.',
    );
    this.queued.emit();
  }
}
