import { afterRenderEffect, Component, type ElementRef, inject, signal, viewChild } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { api, body, type Schemas } from '../../api/client';
import { CopyButton } from '../../kit/copy-button';
import { DialogForm } from '../../kit/dialog-form';
import { DialogFrame } from '../../kit/dialog-frame';
import { Field } from '../../kit/field';
import { QrCode } from './qr-code';

@Component({
  selector: 'hb-enrol-dialog',
  imports: [CopyButton, DialogFrame, Field, QrCode, ReactiveFormsModule],
  template: `
    <form [formGroup]="form" (ngSubmit)="enrolment() ? confirm() : begin()">
      <hb-dialog-frame
        heading="Set up two-step sign-in"
        [action]="enrolment() ? 'Turn on' : 'Continue'"
        [of]="submission"
      >
        @if (enrolment(); as enrolment) {
          <div class="steps">
            <hb-qr-code [text]="enrolment.uri" />
            <div class="stack">
              <p>Scan this with an authenticator app, or type the key into it.</p>
              <div class="key">
                <pre class="spacer">{{ inFours(enrolment.secret) }}</pre>
                <hb-copy label="Copy the key" [text]="enrolment.secret" />
              </div>
              <hb-field label="Code" hint="The six digits that the app then shows."
                ><input
                  #code
                  class="mono"
                  formControlName="code"
                  inputmode="numeric"
                  autocomplete="one-time-code"
              /></hb-field>
            </div>
          </div>
        } @else {
          <p>First, confirm that it is you.</p>
          <hb-field label="Current password"
            ><input type="password" formControlName="currentPassword" autocomplete="current-password"
          /></hb-field>
        }
      </hb-dialog-frame>
    </form>
  `,
  styles: '.steps { display: flex; gap: 20px; } .key { display: flex; align-items: center; gap: 4px; }',
})
export class EnrolDialog {
  protected readonly enrolment = signal<Schemas['TotpEnrolment'] | null>(null);
  protected readonly form = inject(NonNullableFormBuilder).group({
    currentPassword: ['', Validators.required],
    code: [{ value: '', disabled: true }, Validators.required],
  });
  protected readonly submission = new DialogForm(this.form);
  private readonly code = viewChild<ElementRef<HTMLElement>>('code');

  constructor() {
    afterRenderEffect(() => this.code()?.nativeElement.focus());
  }

  protected inFours(secret: string): string {
    return secret.replace(/.{4}(?=.)/g, '$& ');
  }

  protected begin(): void {
    const { currentPassword } = this.form.getRawValue();
    void this.submission.run(async () => {
      this.enrolment.set(await body(api.POST('/api/v1/auth/totp', { body: { currentPassword } })));
      this.form.controls.code.reset({ value: '', disabled: false });
    });
  }

  protected confirm(): void {
    const code = this.form.controls.code.value.replace(/\s/g, '');
    this.submission.finish(() => api.POST('/api/v1/auth/totp/confirm', { body: { code } }));
  }
}
