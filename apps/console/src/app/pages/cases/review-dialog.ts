import { Component, inject } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { MAT_DIALOG_DATA } from '@angular/material/dialog';
import { api, body } from '../../api/client';
import { DialogForm } from '../../kit/dialog-form';
import { DialogFrame } from '../../kit/dialog-frame';
import { Field } from '../../kit/field';

@Component({
  selector: 'hb-review-dialog',
  imports: [DialogFrame, Field, ReactiveFormsModule],
  template: `
    <form [formGroup]="form" (ngSubmit)="save()">
      <hb-dialog-frame heading="Review the changes" action="Clear the flag" [of]="submission">
        <p>
          The answers stay as they were given. If one has gone to the requester, tell them what has changed.
        </p>
        <hb-field label="What was done"><input formControlName="note" autocomplete="off" /></hb-field>
      </hb-dialog-frame>
    </form>
  `,
})
export class ReviewDialog {
  private readonly seen = inject<{ id: string; through: number }>(MAT_DIALOG_DATA);
  protected readonly form = inject(NonNullableFormBuilder).group({ note: ['', Validators.required] });
  protected readonly submission = new DialogForm(this.form);

  protected save(): void {
    const { id, through } = this.seen;
    const review = { through, ...this.form.getRawValue() };
    this.submission.finish(() =>
      body(api.POST('/api/v1/cases/{id}/review', { params: { path: { id } }, body: review })),
    );
  }
}
