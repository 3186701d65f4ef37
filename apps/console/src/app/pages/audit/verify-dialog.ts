import { Component, inject, signal } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule } from '@angular/forms';
import { api, body, type Schemas } from '../../api/client';
import { CopyButton } from '../../kit/copy-button';
import { DialogFrame } from '../../kit/dialog-frame';
import { Field } from '../../kit/field';
import { plural } from '../../kit/formats';
import { Icon } from '../../kit/icon';
import { Submission } from '../../kit/submission';

@Component({
  selector: 'hb-verify-dialog',
  imports: [CopyButton, DialogFrame, Field, Icon, ReactiveFormsModule],
  template: `
    <form [formGroup]="form" (ngSubmit)="verify()">
      <hb-dialog-frame
        heading="Verify the audit trail"
        dismiss="Close"
        [action]="submission.busy() ? 'Verifying…' : 'Verify now'"
        [of]="submission"
      >
        <p class="muted">
          Each entry holds the hash of the one before, so a changed or missing entry breaks the chain.
        </p>
        <hb-field
          label="Earlier head"
          hint="Optional. A head that you kept from an earlier check also reveals a chain that was cut short or written anew."
        >
          <input class="mono" formControlName="head" autocomplete="off" spellcheck="false" />
        </hb-field>
        @if (check(); as check) {
          @if (check.intact) {
            <p class="notice good" role="status">
              <hb-icon name="check-circle" /><span
                ><b>The trail is intact.</b>
                {{ plural(check.entries, 'entry was', 'entries were') }} checked.</span
              >
            </p>
            @if (check.head) {
              <div class="stack tight">
                <p>Keep this head somewhere else, for the next check.</p>
                <div class="row">
                  <pre class="spacer">{{ check.head }}</pre>
                  <hb-copy label="Copy the head" [text]="check.head" />
                </div>
              </div>
            }
          } @else {
            <p class="notice bad" role="alert">
              <hb-icon name="error" /><span><b>The trail is broken.</b> {{ check.problem }}</span>
            </p>
          }
        }
      </hb-dialog-frame>
    </form>
  `,
})
export class VerifyDialog {
  protected readonly plural = plural;
  protected readonly form = inject(NonNullableFormBuilder).group({ head: '' });
  protected readonly submission = new Submission(this.form);
  protected readonly check = signal<Schemas['AuditCheck'] | null>(null);

  protected verify(): void {
    const head = this.form.controls.head.value.trim() || undefined;
    void this.submission.run(async () => {
      this.check.set(null);
      this.check.set(await body(api.GET('/api/v1/audit/verify', { params: { query: { head } } })));
    });
  }
}
