import { Component, inject } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { MAT_DIALOG_DATA } from '@angular/material/dialog';
import { api, body } from '../../api/client';
import { DialogForm } from '../../kit/dialog-form';
import { DialogFrame } from '../../kit/dialog-frame';
import { Field } from '../../kit/field';
import { withId } from '../../kit/list-editing';
import { PeriodControls, PeriodFields } from '../../kit/period-fields';
import { type Customer, type Detail, DETAILS } from './customer';

@Component({
  selector: 'hb-customer-dialog',
  imports: [DialogFrame, Field, PeriodFields, ReactiveFormsModule],
  template: `
    <form [formGroup]="form" (ngSubmit)="save()">
      <hb-dialog-frame
        [heading]="before ? 'Edit ' + before.username : 'New customer'"
        action="Save"
        [of]="submission"
      >
        @if (before) {
          <p class="muted">
            A correction holds for the whole period. If the customer moved, end this period and add a new one.
          </p>
        }
        <div class="fields details">
          <hb-field label="User name"><input formControlName="username" autocomplete="off" /></hb-field>
          @for (detail of details; track detail.name) {
            <hb-field [label]="detail.label" [class.whole]="detail.label.includes('ddress')"
              ><input [formControlName]="detail.name" autocomplete="off"
            /></hb-field>
          }
        </div>
        <hb-period-fields [of]="period" />
      </hb-dialog-frame>
    </form>
  `,
  styles: '.details { grid-template-columns: 1fr 1fr; } .whole { grid-column: 1 / -1; }',
})
export class CustomerDialog {
  protected readonly before = inject<Customer | null>(MAT_DIALOG_DATA) ?? undefined;
  protected readonly details = DETAILS;
  protected readonly period = new PeriodControls(this.before);
  protected readonly form = inject(NonNullableFormBuilder).group({
    ...(Object.fromEntries(DETAILS.map(({ name }) => [name, this.before?.[name] ?? ''])) as Record<
      Detail,
      string
    >),
    username: [this.before?.username ?? '', Validators.required],
    ...this.period.controls,
  });
  protected readonly submission = new DialogForm(this.form);

  protected save(): void {
    const fields = { ...this.form.getRawValue(), ...this.period.value() };
    this.submission.finish(() =>
      this.before
        ? body(api.PATCH('/api/v1/customers/{id}', { ...withId(this.before.id), body: fields }))
        : body(api.POST('/api/v1/customers', { body: fields })),
    );
  }
}
