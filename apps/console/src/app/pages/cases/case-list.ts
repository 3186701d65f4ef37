import { Component, inject, signal } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { Router, RouterLink } from '@angular/router';
import { api, body, type QueryOf } from '../../api/client';
import { PagedList } from '../../api/paged-list';
import { Feedback } from '../../kit/feedback';
import { Icon } from '../../kit/icon';
import { PageHeader } from '../../kit/page-header';
import { Paged } from '../../kit/paged';
import { SearchBox } from '../../kit/search-box';
import { Session } from '../../session/session';
import { Time } from '../../time/time';
import { type Case, CaseBadges } from './case-badges';
import { CaseDialog } from './case-dialog';
import { KeyDialog } from './key-dialog';

type State = QueryOf<'/api/v1/cases'>['state'];

@Component({
  selector: 'hb-case-list',
  imports: [CaseBadges, Icon, MatButtonModule, PageHeader, Paged, RouterLink, SearchBox, Time],
  template: `
    <hb-page-header
      heading="Cases"
      about="Each request, with the look-ups, reports, exports and holds that carry its reference."
    >
      @if (session.can('cases.read', 'evidence.issue')) {
        <button type="button" matButton="outlined" (click)="showKey()">
          <hb-icon name="key" /> Signing key
        </button>
      }
      @if (session.can('cases.manage')) {
        <button type="button" matButton="filled" (click)="open()"><hb-icon name="plus" /> Open a case</button>
      }
    </hb-page-header>
    <section class="card">
      <header>
        <div class="segments" role="group" aria-label="Which cases">
          @for (choice of states; track choice.label) {
            <button
              type="button"
              [attr.aria-pressed]="choice.state === state()"
              (click)="state.set(choice.state)"
            >
              {{ choice.label }}
            </button>
          }
        </div>
        <span class="spacer"></span>
        <hb-search-box label="Reference or requester" [(text)]="text" />
      </header>
      <hb-paged
        [list]="list"
        label="Cases"
        [empty]="state() || text() ? 'No such cases' : 'No cases yet'"
        hint="A case keeps its answers past retention, and is flagged if later records change one."
      >
        <table class="table">
          <thead>
            <tr>
              <th>Reference</th>
              <th>State</th>
              <th>Requester</th>
              <th>Due</th>
              <th>Opened</th>
            </tr>
          </thead>
          <tbody>
            @for (each of list.items(); track each.id) {
              <tr>
                <td class="clipped">
                  <a routerLink="/cases" [queryParams]="{ id: each.id }">{{ each.reference }}</a>
                </td>
                <td><hb-case-badges [of]="each" /></td>
                <td class="clipped" [title]="each.requester ?? ''">{{ each.requester ?? '—' }}</td>
                <td><hb-time [at]="each.dueAt" format="yyyy-MM-dd HH:mm" /></td>
                <td><hb-time [at]="each.openedAt" format="yyyy-MM-dd HH:mm" /></td>
              </tr>
            }
          </tbody>
        </table>
      </hb-paged>
    </section>
  `,
})
export class CaseList {
  private readonly feedback = inject(Feedback);
  private readonly router = inject(Router);
  protected readonly session = inject(Session);
  protected readonly state = signal<State>(undefined);
  protected readonly text = signal('');
  protected readonly states: { label: string; state: State }[] = [
    { label: 'All', state: undefined },
    { label: 'Open', state: 'open' },
    { label: 'Flagged', state: 'flagged' },
    { label: 'Overdue', state: 'overdue' },
    { label: 'Closed', state: 'closed' },
  ];

  protected readonly list = new PagedList(
    () => ({ state: this.state(), text: this.text().trim() || undefined }),
    (filter, paging, request) =>
      body(api.GET('/api/v1/cases', { ...request, params: { query: { ...filter, ...paging } } })),
    { every: () => 15 },
  );

  protected async open(): Promise<void> {
    const opened = await this.feedback.open<Case>(CaseDialog, {});
    if (opened) await this.router.navigate(['/cases'], { queryParams: { id: opened.id } });
  }

  protected showKey(): void {
    void this.feedback.open(KeyDialog, null, '680px');
  }
}
