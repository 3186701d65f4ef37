import { Component, inject } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { MAT_DIALOG_DATA } from '@angular/material/dialog';
import { api, body } from '../../api/client';
import { DialogForm } from '../../kit/dialog-form';
import { DialogFrame } from '../../kit/dialog-frame';
import { Field } from '../../kit/field';

@Component({
  selector: 'hb-hold-dialog',
  imports: [DialogFrame, Field, ReactiveFormsModule],
  template: `
    <form [formGroup]="form" (ngSubmit)="save()">
      <hb-dialog-frame heading="Place a legal hold" action="Place hold" [of]="submission">
        <div class="fields">
          <hb-field label="First day (UTC)"><input type="date" formControlName="from" /></hb-field>
          <hb-field label="Last day (UTC)"><input type="date" formControlName="to" /></hb-field>
        </div>
        <hb-field label="Subscriber" hint="Leave it empty to keep everybody's records.">
          <input formControlName="username" autocomplete="off" />
        </hb-field>
        <hb-field label="Reason"><input formControlName="reason" autocomplete="off" /></hb-field>
        <hb-field label="Case reference"
          ><input formControlName="reference" autocomplete="off" placeholder="Optional"
        /></hb-field>
      </hb-dialog-frame>
    </form>
  `,
})
export class HoldDialog {
  protected readonly form = inject(NonNullableFormBuilder).group({
    from: ['', Validators.required],
    to: ['', Validators.required],
    username: '',
    reason: ['', Validators.required],
    reference: inject<string | null>(MAT_DIALOG_DATA) ?? '',
  });
  protected readonly submission = new DialogForm(this.form);

  protected save(): void {
    const { from, to, username, reason, reference } = this.form.getRawValue();
    const hold = {
      from: `${from}T00:00:00Z`,
      to: `${to}T23:59:59Z`,
      username: username.trim() || null,
      reason,
      reference: reference.trim() || null,
    };
    this.submission.finish(() => body(api.POST('/api/v1/holds', { body: hold })));
  }
}
