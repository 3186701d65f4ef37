import { Component, inject } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { MAT_DIALOG_DATA, MatDialogModule } from '@angular/material/dialog';

export interface Question {
  heading: string;
  /** What will follow, and whether it can be undone. */
  consequence: string;
  /** The verb on the button, such as "Delete". */
  action: string;
  harmless?: boolean;
}

@Component({
  selector: 'hb-confirm-dialog',
  imports: [MatButtonModule, MatDialogModule],
  template: `
    <h2 mat-dialog-title>{{ question.heading }}</h2>
    <mat-dialog-content
      ><p>{{ question.consequence }}</p></mat-dialog-content
    >
    <mat-dialog-actions align="end">
      <button matButton="outlined" mat-dialog-close>Cancel</button>
      <button matButton="filled" [class.danger]="!question.harmless" [mat-dialog-close]="true">
        {{ question.action }}
      </button>
    </mat-dialog-actions>
  `,
  styles: ':host { overflow-wrap: anywhere; }',
})
export class ConfirmDialog {
  protected readonly question = inject<Question>(MAT_DIALOG_DATA);
}
