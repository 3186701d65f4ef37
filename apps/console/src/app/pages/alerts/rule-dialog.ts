import { Component, inject } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule } from '@angular/forms';
import { MAT_DIALOG_DATA } from '@angular/material/dialog';
import { api, body } from '../../api/client';
import { DialogForm } from '../../kit/dialog-form';
import { DialogFrame } from '../../kit/dialog-frame';
import { Field } from '../../kit/field';
import { formatCount } from '../../kit/formats';
import type { AlertRule } from './rule';
import { SEVERITIES } from './severity';

@Component({
  selector: 'hb-alert-rule-dialog',
  imports: [DialogFrame, Field, ReactiveFormsModule],
  template: `
    <form [formGroup]="form" (ngSubmit)="save()">
      <hb-dialog-frame [heading]="rule.title" action="Save" [of]="submission">
        <p class="muted">{{ rule.about }}</p>
        <div class="fields" formGroupName="thresholds">
          @for (field of rule.fields; track field.name) {
            <hb-field [label]="field.label" [hint]="'Empty for the default, ' + count(field.default) + '.'">
              <input type="number" [formControlName]="field.name" />
            </hb-field>
          }
        </div>
        <hb-field label="Severity">
          <select formControlName="severity">
            @for (severity of severities; track severity[0]) {
              <option [value]="severity[0]">{{ severity[1].label }}</option>
            }
          </select>
        </hb-field>
        <label class="check"><input type="checkbox" formControlName="enabled" /> This rule is on</label>
      </hb-dialog-frame>
    </form>
  `,
})
export class RuleDialog {
  protected readonly rule = inject<AlertRule>(MAT_DIALOG_DATA);
  protected readonly severities = Object.entries(SEVERITIES);
  protected readonly count = formatCount;
  private readonly builder = inject(NonNullableFormBuilder);
  protected readonly form = this.builder.group({
    enabled: this.rule.enabled,
    severity: this.rule.severity,
    thresholds: this.builder.record<number | null>(this.rule.thresholds),
  });
  protected readonly submission = new DialogForm(this.form);

  /** What equals the default is saved as none, and so follows the default of a later release. */
  protected save(): void {
    const { id, fields, defaultSeverity } = this.rule;
    const { enabled, severity, thresholds } = this.form.getRawValue();
    const changes = {
      enabled,
      severity: severity === defaultSeverity ? null : severity,
      thresholds: Object.fromEntries(
        fields.map(({ name, default: usual }) => [
          name,
          thresholds[name] === usual ? null : (thresholds[name] ?? null),
        ]),
      ),
    };
    this.submission.finish(() =>
      body(api.PATCH('/api/v1/alerts/rules/{id}', { params: { path: { id } }, body: changes })),
    );
  }
}
