import { Component, inject } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule } from '@angular/forms';
import { MAT_DIALOG_DATA } from '@angular/material/dialog';
import { api, body, type Schemas } from '../../api/client';
import { DialogForm } from '../../kit/dialog-form';
import { DialogFrame } from '../../kit/dialog-frame';
import { Field } from '../../kit/field';

@Component({
  selector: 'hb-alert-note-dialog',
  imports: [DialogFrame, Field, ReactiveFormsModule],
  template: `
    <form [formGroup]="form" (ngSubmit)="save()">
      <hb-dialog-frame [heading]="alert.title + ': ' + alert.subject" action="Save" [of]="submission">
        <hb-field label="Note" hint="Everybody who sees alerts can read it.">
          <input formControlName="note" autocomplete="off" />
        </hb-field>
      </hb-dialog-frame>
    </form>
  `,
})
export class NoteDialog {
  protected readonly alert = inject<Schemas['AlertItem']>(MAT_DIALOG_DATA);
  protected readonly form = inject(NonNullableFormBuilder).group({ note: this.alert.note ?? '' });
  protected readonly submission = new DialogForm(this.form);

  protected save(): void {
    const params = { path: { id: this.alert.id } };
    this.submission.finish(() =>
      body(api.PATCH('/api/v1/alerts/{id}', { params, body: this.form.getRawValue() })),
    );
  }
}
