import { Component, inject } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { MAT_DIALOG_DATA } from '@angular/material/dialog';
import { api, body, type Schemas } from '../../api/client';
import { filled } from '../../api/url-query';
import { DialogForm } from '../../kit/dialog-form';
import { DialogFrame } from '../../kit/dialog-frame';
import { Field } from '../../kit/field';
import { withId } from '../../kit/list-editing';
import { DisplayZone, zoneNames } from '../../time/display-zone';
import { SUMMARIES } from '../exports/export-kinds';

export type Schedule = Schemas['ScheduleItem'];

export const INTERVALS: Record<Schedule['every'], string> = {
  day: 'Daily',
  week: 'Weekly, from Monday',
  month: 'Monthly',
};

@Component({
  selector: 'hb-schedule-dialog',
  imports: [DialogFrame, Field, ReactiveFormsModule],
  template: `
    <form [formGroup]="form" (ngSubmit)="save()">
      <hb-dialog-frame
        [heading]="before ? 'Edit ' + before.name : 'New scheduled report'"
        action="Save"
        [of]="submission"
      >
        <hb-field label="Name"><input formControlName="name" autocomplete="off" /></hb-field>
        <div class="fields" formGroupName="filter">
          <hb-field label="Summary"
            ><select formControlName="summary">
              @for (summary of summaries; track summary[0]) {
                <option [value]="summary[0]">{{ summary[1] }}</option>
              }
            </select></hb-field
          >
          <hb-field label="Rows of a ranking"
            ><input formControlName="limit" placeholder="10" inputmode="numeric" autocomplete="off"
          /></hb-field>
          <hb-field label="The period before"
            ><select formControlName="compare">
              <option value="">Leave it out</option>
              <option value="true">Compare with it</option>
            </select></hb-field
          >
        </div>
        <div class="fields">
          <hb-field label="How often"
            ><select formControlName="every">
              @for (interval of intervals; track interval[0]) {
                <option [value]="interval[0]">{{ interval[1] }}</option>
              }
            </select></hb-field
          >
          <hb-field label="Days are those of"
            ><select formControlName="timeZone">
              @for (zone of zones; track zone) {
                <option [value]="zone">{{ zone }}</option>
              }
            </select></hb-field
          >
          <hb-field label="Format"
            ><select formControlName="format">
              <option value="xlsx">Excel</option>
              <option value="csv">CSV</option>
            </select></hb-field
          >
        </div>
      </hb-dialog-frame>
    </form>
  `,
})
export class ScheduleDialog {
  private readonly build = inject(NonNullableFormBuilder);
  protected readonly before = inject<Schedule | null>(MAT_DIALOG_DATA) ?? undefined;
  private readonly zone = this.before?.timeZone ?? inject(DisplayZone).name();
  protected readonly zones = zoneNames(this.zone);
  protected readonly summaries = Object.entries(SUMMARIES);
  protected readonly intervals = Object.entries(INTERVALS);
  protected readonly form = this.build.group({
    name: [this.before?.name ?? '', Validators.required],
    every: this.build.control(this.before?.every ?? 'month'),
    timeZone: this.zone,
    format: this.build.control(this.before?.format ?? 'xlsx'),
    // A filter that was set through the API, and has no field here, stays.
    filter: this.build.record<string>({
      summary: 'top-subscribers',
      limit: '',
      compare: '',
      ...this.before?.filter,
    }),
  });
  protected readonly submission = new DialogForm(this.form);

  protected save(): void {
    const typed = this.form.getRawValue();
    const fields = { ...typed, filter: filled(typed.filter) };
    this.submission.finish(() =>
      this.before
        ? body(api.PATCH('/api/v1/report-schedules/{id}', { ...withId(this.before.id), body: fields }))
        : body(api.POST('/api/v1/report-schedules', { body: fields })),
    );
  }
}
