import { Component, computed, inject } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { MAT_DIALOG_DATA } from '@angular/material/dialog';
import { fetchRoles } from '../../access/lists';
import { api, body, type Schemas } from '../../api/client';
import { load } from '../../api/load';
import { Choices } from '../../kit/choices';
import { DialogForm } from '../../kit/dialog-form';
import { DialogFrame } from '../../kit/dialog-frame';
import { Field } from '../../kit/field';
import { State } from '../../kit/state';
import { Session } from '../../session/session';

export type User = Schemas['UserItem'];

@Component({
  selector: 'hb-user-dialog',
  imports: [Choices, DialogFrame, Field, ReactiveFormsModule, State],
  template: `
    <form [formGroup]="form" (ngSubmit)="save()">
      <hb-dialog-frame
        [heading]="user ? 'Edit ' + user.username : 'New user'"
        [action]="user ? 'Save' : 'Create user'"
        [of]="submission"
      >
        <div class="fields">
          <hb-field label="User name"
            ><input formControlName="username" autocomplete="off" spellcheck="false"
          /></hb-field>
          <hb-field label="Full name"
            ><input formControlName="displayName" autocomplete="off" placeholder="Optional"
          /></hb-field>
          @if (!user) {
            <hb-field
              class="wide"
              label="Password"
              [hint]="
                'At least ' +
                session.me()?.minPasswordLength +
                ' characters. They can change it in their profile.'
              "
            >
              <input type="password" formControlName="password" autocomplete="new-password" />
            </hb-field>
          }
        </div>
        <hb-state [of]="roles">
          <hb-field label="Roles"
            ><hb-choices label="Roles" formControlName="roles" [from]="choices()"
          /></hb-field>
        </hb-state>
        <label class="check"
          ><input type="checkbox" formControlName="totpRequired" /> Require two-step sign-in</label
        >
      </hb-dialog-frame>
    </form>
  `,
})
export class UserDialog {
  protected readonly user = inject<User | null>(MAT_DIALOG_DATA);
  protected readonly session = inject(Session);
  protected readonly roles = load(fetchRoles);
  protected readonly choices = computed(() =>
    (this.roles.value() ?? []).map(({ name, description }) => ({
      value: name,
      label: name,
      about: description,
    })),
  );
  protected readonly form = inject(NonNullableFormBuilder).group({
    username: [this.user?.username ?? '', Validators.required],
    displayName: this.user?.displayName ?? '',
    password: ['', this.user ? [] : Validators.required],
    roles: [this.user?.roles ?? []],
    totpRequired: this.user?.totpRequired ?? false,
  });
  protected readonly submission = new DialogForm(this.form);

  protected save(): void {
    const { password, displayName, ...rest } = this.form.getRawValue();
    const fields = { ...rest, displayName: displayName.trim() || null };
    this.submission.finish(() =>
      this.user
        ? body(
            api.PATCH('/api/v1/users/{id}', { params: { path: { id: String(this.user.id) } }, body: fields }),
          )
        : body(api.POST('/api/v1/users', { body: { ...fields, password } })),
    );
  }
}
