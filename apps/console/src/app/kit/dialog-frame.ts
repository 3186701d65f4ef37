import { Component, input } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { MatDialogModule } from '@angular/material/dialog';
import { FormError, type Submission } from './submission';

/** A dialog's heading, content and buttons. Inside a `<form>`, `action` names the button that submits it. */
@Component({
  selector: 'hb-dialog-frame',
  imports: [FormError, MatButtonModule, MatDialogModule],
  template: `
    <h2 mat-dialog-title>{{ heading() }}</h2>
    <mat-dialog-content [attr.tabindex]="action() ? null : 0"
      ><div class="stack"><ng-content /></div
    ></mat-dialog-content>
    @if (of(); as submission) {
      @if (submission.error()) {
        <div class="refusal"><hb-form-error [of]="submission" /></div>
      }
    }
    <mat-dialog-actions align="end">
      <button type="button" matButton="outlined" mat-dialog-close>
        {{ dismiss() ?? (action() ? 'Cancel' : 'Close') }}
      </button>
      @if (action()) {
        <button
          type="submit"
          matButton="filled"
          [class.danger]="danger()"
          [disabled]="of()?.busy()"
          disabledInteractive
        >
          {{ action() }}
        </button>
      }
    </mat-dialog-actions>
  `,
  styles: `
    :host {
      display: block;
    }
    h2 {
      overflow-wrap: anywhere;
    }
    mat-dialog-content {
      max-height: calc(100vh - 220px);
      outline: none;
    }
    .stack {
      padding-block: 2px 4px;
    }
    .refusal {
      padding: 12px 24px 0;
    }
  `,
})
export class DialogFrame {
  readonly heading = input.required<string>();
  readonly action = input<string>();
  readonly dismiss = input<string>();
  readonly danger = input(false);
  readonly of = input<Submission>();
}
