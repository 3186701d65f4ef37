import { Component, inject } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { api } from '../../api/client';
import { DialogForm } from '../../kit/dialog-form';
import { DialogFrame } from '../../kit/dialog-frame';
import { Field } from '../../kit/field';

@Component({
  selector: 'hb-unenrol-dialog',
  imports: [DialogFrame, Field, ReactiveFormsModule],
  template: `
    <form [formGroup]="form" (ngSubmit)="remove()">
      <hb-dialog-frame
        heading="Turn off two-step sign-in?"
        action="Turn off"
        [danger]="true"
        [of]="submission"
      >
        <p>Your password alone will then open your account.</p>
        <hb-field label="Current password"
          ><input type="password" formControlName="currentPassword" autocomplete="current-password"
        /></hb-field>
      </hb-dialog-frame>
    </form>
  `,
})
export class UnenrolDialog {
  protected readonly form = inject(NonNullableFormBuilder).group({
    currentPassword: ['', Validators.required],
  });
  protected readonly submission = new DialogForm(this.form);

  protected remove(): void {
    this.submission.finish(() => api.POST('/api/v1/auth/totp/remove', { body: this.form.getRawValue() }));
  }
}
