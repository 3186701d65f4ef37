import { Component, inject } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { MAT_DIALOG_DATA } from '@angular/material/dialog';
import { permissionChoice, type PermissionItem, type Role } from '../../access/lists';
import { api, body } from '../../api/client';
import { Choices } from '../../kit/choices';
import { DialogForm } from '../../kit/dialog-form';
import { DialogFrame } from '../../kit/dialog-frame';
import { Field } from '../../kit/field';

/** Without an id, it is a new role. */
export type RoleDraft = Partial<Role> & { all: PermissionItem[] };

@Component({
  selector: 'hb-role-dialog',
  imports: [Choices, DialogFrame, Field, ReactiveFormsModule],
  template: `
    <form [formGroup]="form" (ngSubmit)="save()">
      <hb-dialog-frame
        [heading]="role.id ? 'Edit ' + role.name : 'New role'"
        [action]="role.id ? 'Save' : 'Create role'"
        [of]="submission"
      >
        <div class="fields">
          <hb-field label="Name"><input formControlName="name" autocomplete="off" /></hb-field>
          <hb-field label="Description"
            ><input formControlName="description" autocomplete="off" placeholder="Optional"
          /></hb-field>
        </div>
        <hb-field label="Permissions"
          ><hb-choices label="Permissions" formControlName="permissions" [from]="choices"
        /></hb-field>
      </hb-dialog-frame>
    </form>
  `,
})
export class RoleDialog {
  protected readonly role = inject<RoleDraft>(MAT_DIALOG_DATA);
  protected readonly choices = this.role.all.map(permissionChoice);
  protected readonly form = inject(NonNullableFormBuilder).group({
    name: [this.role.name ?? '', Validators.required],
    description: this.role.description ?? '',
    permissions: [this.role.permissions ?? []],
  });
  protected readonly submission = new DialogForm(this.form);

  protected save(): void {
    const [{ id }, fields] = [this.role, this.form.getRawValue()];
    this.submission.finish(() =>
      id === undefined
        ? body(api.POST('/api/v1/roles', { body: fields }))
        : body(api.PATCH('/api/v1/roles/{id}', { params: { path: { id: String(id) } }, body: fields })),
    );
  }
}
