import { Component, inject, input } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { api } from '../../api/client';
import type { LoadingOf } from '../../api/load';
import { Feedback } from '../../kit/feedback';
import { formatCount } from '../../kit/formats';
import { Icon } from '../../kit/icon';
import { State } from '../../kit/state';
import { Session } from '../../session/session';
import { Ago } from '../../time/time';
import type { AlertRule } from './rule';
import { RuleDialog } from './rule-dialog';
import { SeverityBadge } from './severity';

@Component({
  selector: 'hb-alert-rules',
  imports: [Ago, Icon, MatButtonModule, SeverityBadge, State],
  template: `
    <section class="card">
      <header>
        <h2>Rules</h2>
        <span class="spacer"></span>
        @if (manages) {
          <button type="button" matButton (click)="checkNow()"><hb-icon name="refresh" /> Check now</button>
        }
      </header>
      <hb-state [of]="rules()">
        <div class="scroll" role="region" tabindex="0" aria-label="Rules">
          <table class="table">
            <thead>
              <tr>
                <th>Severity</th>
                <th>Rule</th>
                <th>Thresholds</th>
                <th>Checked</th>
                <th><span class="visually-hidden">Actions</span></th>
              </tr>
            </thead>
            <tbody>
              @for (rule of rules().value(); track rule.id) {
                <tr>
                  <td>
                    @if (rule.enabled) {
                      <hb-severity [of]="rule.severity" />
                    } @else {
                      <span class="badge">Off</span>
                    }
                  </td>
                  <td>
                    <b>{{ rule.title }}</b>
                    <div class="muted">{{ rule.about }}</div>
                    @if (rule.problem) {
                      <div class="problem">Cannot be checked. {{ rule.problem }}</div>
                    }
                  </td>
                  <td class="nowrap">
                    @for (field of rule.fields; track field.name) {
                      <div>
                        <span class="muted">{{ field.label }}:</span> {{ count(rule.thresholds[field.name]) }}
                      </div>
                    }
                  </td>
                  <td>
                    <hb-ago
                      [at]="rule.enabled ? rule.checkedAt : null"
                      [absent]="rule.enabled ? 'not yet' : '—'"
                    />
                  </td>
                  <td class="actions">
                    @if (manages) {
                      <button
                        type="button"
                        matIconButton
                        [attr.aria-label]="'Edit ' + rule.title"
                        (click)="edit(rule)"
                      >
                        <hb-icon name="edit" />
                      </button>
                    }
                  </td>
                </tr>
              }
            </tbody>
          </table>
        </div>
      </hb-state>
    </section>
  `,
  styles: '.problem { color: var(--bad); overflow-wrap: anywhere; }',
})
export class Rules {
  readonly rules = input.required<LoadingOf<AlertRule[]>>();
  private readonly feedback = inject(Feedback);
  protected readonly manages = inject(Session).can('alerts.manage');
  protected readonly count = formatCount;

  protected async edit(rule: AlertRule): Promise<void> {
    if (await this.feedback.open(RuleDialog, rule)) this.rules().reload();
  }

  protected checkNow(): void {
    void this.feedback.attempt(() => api.POST('/api/v1/alerts/rules/check'), 'Every rule is being checked.');
  }
}
