import { Component, inject } from '@angular/core';
import { MAT_DIALOG_DATA, MatDialogRef } from '@angular/material/dialog';
import { CopyButton } from '../kit/copy-button';
import { DialogFrame } from '../kit/dialog-frame';
import { Icon } from '../kit/icon';

export interface Secret {
  heading: string;
  about: string;
  secret: string;
}

/** A password or key that is shown only once. */
@Component({
  selector: 'hb-secret-dialog',
  imports: [CopyButton, DialogFrame, Icon],
  template: `
    <hb-dialog-frame [heading]="shown.heading" dismiss="Done">
      <p>{{ shown.about }}</p>
      <div class="row">
        <pre class="spacer">{{ shown.secret }}</pre>
        <hb-copy [text]="shown.secret" />
      </div>
      <p class="notice warn"><hb-icon name="alert" /> Copy it now. It cannot be shown again.</p>
    </hb-dialog-frame>
  `,
  styles: 'pre { user-select: all; }',
})
export class SecretDialog {
  protected readonly shown = inject<Secret>(MAT_DIALOG_DATA);

  constructor() {
    inject(MatDialogRef).disableClose = true;
  }
}
