import {
  afterRenderEffect,
  Component,
  type ElementRef,
  inject,
  input,
  signal,
  viewChild,
} from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { MatButtonModule } from '@angular/material/button';
import { Router } from '@angular/router';
import { Problem } from '../../api/problem';
import { Field } from '../../kit/field';
import { Icon } from '../../kit/icon';
import { FormError, Submission } from '../../kit/submission';
import { Session } from '../../session/session';

@Component({
  selector: 'hb-sign-in-page',
  imports: [Field, FormError, Icon, MatButtonModule, ReactiveFormsModule],
  templateUrl: './sign-in-page.html',
  styleUrl: './sign-in-page.css',
})
export default class SignInPage {
  /** From the URL: where the user was going, and whether a sign-in has just run out. */
  readonly next = input<string>();
  readonly ended = input<string>();
  private readonly session = inject(Session);
  private readonly router = inject(Router);
  private readonly firstInput = viewChild<ElementRef<HTMLElement>>('first');

  protected readonly needsCode = signal(false);
  protected readonly form = inject(NonNullableFormBuilder).group({
    username: ['', Validators.required],
    password: ['', Validators.required],
    code: '',
  });
  protected readonly submission = new Submission(this.form);

  constructor() {
    afterRenderEffect(() => this.firstInput()?.nativeElement.focus());
  }

  protected signIn(): void {
    void this.submission.run(async () => {
      const { code, ...given } = this.form.getRawValue();
      try {
        await this.session.signIn({ ...given, code: code.replace(/\s/g, '') || undefined });
      } catch (error) {
        if (this.needsCode() || !(error instanceof Problem) || error.field !== 'code') throw error;
        this.form.controls.code.reset();
        return this.needsCode.set(true);
      }
      // The router goes nowhere but to the console's own pages, whatever the URL asks for.
      await this.router.navigateByUrl(this.next() ?? '/');
    });
  }

  protected startAgain(): void {
    this.form.reset();
    this.submission.error.set(null);
    this.needsCode.set(false);
  }
}
