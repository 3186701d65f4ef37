import { Component, inject } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { api, body } from '../../api/client';
import { PagedList } from '../../api/paged-list';
import { Feedback } from '../../kit/feedback';
import { Icon } from '../../kit/icon';
import { PageHeader } from '../../kit/page-header';
import { Paged } from '../../kit/paged';
import { type RowAction, RowMenu } from '../../kit/row-menu';
import { Session } from '../../session/session';
import { millisOf } from '../../time/clock';
import { Time } from '../../time/time';
import { LAYOUTS, type NatRule, RuleDialog } from './rule-dialog';
import { Translator } from './translator';

@Component({
  selector: 'hb-nat-rules-page',
  imports: [Icon, MatButtonModule, PageHeader, Paged, RowMenu, Time, Translator],
  templateUrl: './nat-rules-page.html',
})
export default class NatRulesPage {
  private readonly feedback = inject(Feedback);
  protected readonly session = inject(Session);
  protected readonly layouts = LAYOUTS;

  protected readonly list = new PagedList(
    () => null,
    (_, query, request) => body(api.GET('/api/v1/nat-rules', { ...request, params: { query } })),
  );

  protected stateOf({ since, until, withdrawnAt }: NatRule): { label: string; tone: string } {
    if (withdrawnAt !== null) return { label: 'Withdrawn', tone: 'warn' };
    if (millisOf(since) > Date.now()) return { label: 'To come', tone: 'info' };
    const hasEnded = until !== null && millisOf(until) <= Date.now();
    return hasEnded ? { label: 'Ended', tone: 'neutral' } : { label: 'In force', tone: 'good' };
  }

  protected actionsFor(rule: NatRule): RowAction[] {
    return [
      { label: 'End or rename', icon: 'edit', run: () => this.edit(rule) },
      { label: 'Withdraw', icon: 'ban', run: () => this.withdraw(rule), danger: true },
    ];
  }

  protected async edit(rule?: NatRule): Promise<void> {
    const saved = await this.feedback.open<NatRule>(RuleDialog, rule, rule ? '520px' : '720px');
    if (!saved) return;
    this.list.reload();
    await this.feedback.say(`${saved.name} is saved.`);
  }

  private async withdraw({ id, name }: NatRule): Promise<void> {
    const question = {
      heading: `Withdraw ${name}?`,
      consequence:
        'It will give no answers, about the past either. If the device changed, set its end instead.',
      action: 'Withdraw',
    };
    const withdraw = (): Promise<unknown> =>
      api.DELETE('/api/v1/nat-rules/{id}', { params: { path: { id: String(id) } } });
    if (await this.feedback.attemptIfSure(question, withdraw, `${name} is withdrawn.`)) this.list.reload();
  }
}
