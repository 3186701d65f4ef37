import { Component, computed, inject } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { api, body } from '../api/client';
import { load } from '../api/load';
import { Choices } from '../kit/choices';
import { DialogForm } from '../kit/dialog-form';
import { DialogFrame } from '../kit/dialog-frame';
import { Field } from '../kit/field';
import { State } from '../kit/state';
import { type Permission, Session } from '../session/session';
import { DAY, iso } from '../time/clock';
import { fetchPermissions, permissionChoice } from './lists';

@Component({
  selector: 'hb-key-dialog',
  imports: [Choices, DialogFrame, Field, ReactiveFormsModule, State],
  template: `
    <form [formGroup]="form" (ngSubmit)="create()">
      <hb-dialog-frame heading="New API key" action="Create key" [of]="submission">
        <div class="fields">
          <hb-field label="Name" hint="The audit trail shows it."
            ><input formControlName="name" autocomplete="off"
          /></hb-field>
          <hb-field label="Expires">
            <select formControlName="days">
              <option value="30">In 30 days</option>
              <option value="90">In 90 days</option>
              <option value="365">In a year</option>
              <option value="">Never</option>
            </select>
          </hb-field>
        </div>
        <hb-state [of]="permissions">
          <hb-field label="Permissions" hint="They count only while your own roles have them too.">
            <hb-choices label="Permissions" formControlName="permissions" [from]="choices()" />
          </hb-field>
        </hb-state>
      </hb-dialog-frame>
    </form>
  `,
})
export class KeyDialog {
  private readonly session = inject(Session);
  protected readonly permissions = load(fetchPermissions);
  protected readonly choices = computed(() =>
    (this.permissions.value() ?? []).filter(({ name }) => this.session.can(name)).map(permissionChoice),
  );
  protected readonly form = inject(NonNullableFormBuilder).group({
    name: ['', Validators.required],
    days: '365',
    permissions: [[] as Permission[], Validators.required],
  });
  protected readonly submission = new DialogForm(this.form);

  protected create(): void {
    const { days, ...key } = this.form.getRawValue();
    const expiresAt = days ? iso(Date.now() + Number(days) * DAY) : null;
    this.submission.finish(() => body(api.POST('/api/v1/auth/api-keys', { body: { ...key, expiresAt } })));
  }
}
