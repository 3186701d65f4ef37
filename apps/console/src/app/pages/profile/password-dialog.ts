import { Component, inject } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { api } from '../../api/client';
import { Problem } from '../../api/problem';
import { DialogForm } from '../../kit/dialog-form';
import { DialogFrame } from '../../kit/dialog-frame';
import { Field } from '../../kit/field';
import { Session } from '../../session/session';

@Component({
  selector: 'hb-password-dialog',
  imports: [DialogFrame, Field, ReactiveFormsModule],
  template: `
    <form [formGroup]="form" (ngSubmit)="change()">
      <hb-dialog-frame heading="Change password" action="Change" [of]="submission">
        <input hidden autocomplete="username" [value]="session.username()" />
        <hb-field label="Current password"
          ><input type="password" formControlName="currentPassword" autocomplete="current-password"
        /></hb-field>
        <hb-field label="New password" [hint]="'At least ' + session.me()?.minPasswordLength + ' characters.'"
          ><input type="password" formControlName="newPassword" autocomplete="new-password"
        /></hb-field>
        <hb-field label="New password again"
          ><input type="password" formControlName="again" autocomplete="new-password"
        /></hb-field>
      </hb-dialog-frame>
    </form>
  `,
})
export class PasswordDialog {
  protected readonly session = inject(Session);
  protected readonly form = inject(NonNullableFormBuilder).group({
    currentPassword: ['', Validators.required],
    newPassword: ['', Validators.required],
    again: '',
  });
  protected readonly submission = new DialogForm(this.form);

  protected change(): void {
    const { again, ...change } = this.form.getRawValue();
    this.submission.finish(async () => {
      if (again !== change.newPassword) throw new Problem(400, 'The two passwords differ.', 'again');
      await api.POST('/api/v1/auth/password', { body: change });
    });
  }
}
