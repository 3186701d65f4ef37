import { Component, inject } from '@angular/core';
import { MAT_DIALOG_DATA } from '@angular/material/dialog';
import { ApiKeys } from '../../access/api-keys';
import { SignIns } from '../../access/sign-ins';
import { DialogFrame } from '../../kit/dialog-frame';
import type { User } from './user-dialog';

@Component({
  selector: 'hb-credentials-dialog',
  imports: [ApiKeys, DialogFrame, SignIns],
  template: `
    <hb-dialog-frame [heading]="'Sign-ins and keys of ' + user.username">
      <hb-sign-ins [userId]="user.id" />
      <hb-api-keys [userId]="user.id" />
    </hb-dialog-frame>
  `,
})
export class CredentialsDialog {
  protected readonly user = inject<User>(MAT_DIALOG_DATA);
}
