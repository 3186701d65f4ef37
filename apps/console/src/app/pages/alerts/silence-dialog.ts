import { Component, inject } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule } from '@angular/forms';
import { MAT_DIALOG_DATA } from '@angular/material/dialog';
import { api, body, type Schemas } from '../../api/client';
import { DialogForm } from '../../kit/dialog-form';
import { DialogFrame } from '../../kit/dialog-frame';
import { Field } from '../../kit/field';
import { formatDuration } from '../../kit/formats';
import type { AlertRule, RuleName } from './rule';

/** One alert, or a choice among the rules. */
export interface SilenceScope {
  alert?: Schemas['AlertItem'];
  rules?: AlertRule[];
}

@Component({
  selector: 'hb-silence-dialog',
  imports: [DialogFrame, Field, ReactiveFormsModule],
  template: `
    <form [formGroup]="form" (ngSubmit)="save()">
      <hb-dialog-frame
        [heading]="scope.alert ? 'Silence ' + scope.alert.title + ': ' + scope.alert.subject : 'New silence'"
        action="Silence"
        [of]="submission"
      >
        <p class="muted">Silenced alerts are recorded, but not sent and not counted in the menu.</p>
        @if (scope.rules) {
          <hb-field label="Rule">
            <select formControlName="rule">
              <option value="">Every rule</option>
              @for (rule of scope.rules; track rule.id) {
                <option [value]="rule.id">{{ rule.title }}</option>
              }
            </select>
          </hb-field>
        }
        <hb-field label="For">
          <select formControlName="minutes">
            @for (length of lengths; track length.minutes) {
              <option [ngValue]="length.minutes">{{ length.label }}</option>
            }
          </select>
        </hb-field>
        <hb-field label="Reason">
          <input formControlName="reason" autocomplete="off" placeholder="Optional" />
        </hb-field>
      </hb-dialog-frame>
    </form>
  `,
})
export class SilenceDialog {
  protected readonly scope = inject<SilenceScope>(MAT_DIALOG_DATA);
  protected readonly lengths = [0.5, 1, 4, 12, 24, 7 * 24, 30 * 24, 365 * 24].map((hours) => ({
    minutes: hours * 60,
    label: formatDuration(hours * 3600),
  }));
  protected readonly form = inject(NonNullableFormBuilder).group({ rule: '', minutes: 60, reason: '' });
  protected readonly submission = new DialogForm(this.form);

  protected save(): void {
    const { rule, ...rest } = this.form.getRawValue();
    const order = {
      ...rest,
      alertId: this.scope.alert?.id,
      rule: (rule || undefined) as RuleName | undefined,
    };
    this.submission.finish(() => body(api.POST('/api/v1/alerts/silences', { body: order })));
  }
}
