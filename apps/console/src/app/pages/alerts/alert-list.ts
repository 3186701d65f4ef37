import { Component, effect, inject, input, signal, untracked } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { Router, RouterLink, type UrlTree } from '@angular/router';
import { api, body, type Schemas } from '../../api/client';
import { PagedList } from '../../api/paged-list';
import { Feedback } from '../../kit/feedback';
import { formatDuration } from '../../kit/formats';
import { Paged } from '../../kit/paged';
import { type RowAction, RowMenu } from '../../kit/row-menu';
import { SubscriberLink } from '../../kit/subscriber-link';
import { Session } from '../../session/session';
import { AlertCounts } from '../../shell/alert-badge';
import { PAGES } from '../../shell/menu';
import { millisOf, SECOND } from '../../time/clock';
import { Ago, Time } from '../../time/time';
import { NoteDialog } from './note-dialog';
import type { AlertRule, RuleName } from './rule';
import { SeverityBadge } from './severity';
import { SilenceDialog, type SilenceScope } from './silence-dialog';

type Alert = Schemas['AlertItem'];

@Component({
  selector: 'hb-alert-list',
  imports: [Ago, MatButtonModule, Paged, RouterLink, RowMenu, SeverityBadge, SubscriberLink, Time],
  templateUrl: './alert-list.html',
  styles: `
    td {
      vertical-align: top;
    }
    .what {
      min-width: 220px;
      overflow-wrap: anywhere;
    }
    select {
      width: auto;
      max-width: 100%;
    }
  `,
})
export class AlertList {
  readonly state = input.required<Alert['state']>();
  readonly rules = input.required<AlertRule[]>();
  private readonly feedback = inject(Feedback);
  private readonly router = inject(Router);
  private readonly summary = inject(AlertCounts).summary;
  private readonly session = inject(Session);
  protected readonly responds = this.session.can('alerts.respond');
  protected readonly rule = signal('');

  protected readonly list = new PagedList(
    () => ({ state: this.state(), rule: (this.rule() || undefined) as RuleName | undefined }),
    (filter, paging, request) =>
      body(api.GET('/api/v1/alerts', { ...request, params: { query: { ...filter, ...paging } } })),
    { every: () => 30 },
  );

  constructor() {
    effect(() => this.list.page.value() && untracked(() => this.summary.refresh()));
  }

  /** Only to a page that the user may open. */
  protected linkOf({ page }: Alert): UrlTree | null {
    const needs = PAGES.find(({ path }) => page?.split('?')[0] === `/${path}`)?.needs ?? [];
    return page && this.session.can(...needs) ? this.router.parseUrl(page) : null;
  }

  protected lasted({ firedAt, resolvedAt }: Alert): string {
    return formatDuration(resolvedAt === null ? null : (millisOf(resolvedAt) - millisOf(firedAt)) / SECOND);
  }

  protected actionsOf(alert: Alert): RowAction[] {
    const scope: SilenceScope = { alert };
    return [
      {
        label: 'Silence…',
        icon: 'bell-off',
        run: () => this.after(this.feedback.open(SilenceDialog, scope)),
      },
      { label: 'Note…', icon: 'edit', run: () => this.after(this.feedback.open(NoteDialog, alert)) },
      {
        label: 'Take back acknowledgement',
        icon: 'close',
        hidden: alert.acknowledgedAt === null || alert.state === 'resolved',
        run: () => this.acknowledge(alert, false),
      },
    ];
  }

  protected acknowledge({ id }: Alert, acknowledged: boolean): Promise<void> {
    return this.after(
      this.feedback.attempt(() =>
        api.PATCH('/api/v1/alerts/{id}', { params: { path: { id } }, body: { acknowledged } }),
      ),
    );
  }

  private async after(change: Promise<unknown>): Promise<void> {
    if (await change) this.list.reload();
  }
}
