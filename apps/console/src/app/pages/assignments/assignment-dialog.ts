import { Component, inject } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { MAT_DIALOG_DATA } from '@angular/material/dialog';
import { api, body, type Schemas } from '../../api/client';
import { DatedControls, DatedFields } from '../../kit/dated-fields';
import { DialogForm } from '../../kit/dialog-form';
import { DialogFrame } from '../../kit/dialog-frame';
import { Field } from '../../kit/field';

export type Assignment = Schemas['AssignmentItem'];

@Component({
  selector: 'hb-assignment-dialog',
  imports: [DatedFields, DialogFrame, Field, ReactiveFormsModule],
  template: `
    <form [formGroup]="form" (ngSubmit)="save()">
      <hb-dialog-frame
        [heading]="before ? 'Edit ' + before.address : 'New assignment'"
        action="Save"
        [of]="submission"
      >
        <div class="fields">
          <hb-field label="Subscriber" hint="The name that answers give."
            ><input formControlName="username" autocomplete="off"
          /></hb-field>
          <hb-field label="Address" hint="Or a CIDR. Private or public."
            ><input class="mono" formControlName="address" autocomplete="off" placeholder="198.51.100.8/29"
          /></hb-field>
        </div>
        <hb-dated-fields [of]="dated" />
      </hb-dialog-frame>
    </form>
  `,
})
export class AssignmentDialog {
  protected readonly before = inject<Assignment | null>(MAT_DIALOG_DATA) ?? undefined;
  protected readonly dated = new DatedControls(this.before);
  protected readonly form = inject(NonNullableFormBuilder).group({
    username: [this.before?.username ?? '', Validators.required],
    address: [this.before?.address ?? '', Validators.required],
    ...this.dated.controls,
  });
  protected readonly submission = new DialogForm(this.form);

  protected save(): void {
    const fields = { ...this.form.getRawValue(), ...this.dated.value() };
    const params = { path: { id: String(this.before?.id) } };
    this.submission.finish(() =>
      this.before
        ? body(api.PATCH('/api/v1/assignments/{id}', { params, body: fields }))
        : body(api.POST('/api/v1/assignments', { body: fields })),
    );
  }
}
