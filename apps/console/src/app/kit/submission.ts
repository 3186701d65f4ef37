import { Component, computed, effect, input, type Signal, signal, untracked } from '@angular/core';
import type { AbstractControl } from '@angular/forms';
import { messageOf, Problem } from '../api/problem';
import { Icon } from './icon';

/** Puts the API's refusal on the control that it names (`ports.2` falls to `ports`). False if there is none. */
function showAtField(form: AbstractControl, error: unknown): boolean {
  if (!(error instanceof Problem) || !error.field) return false;
  const { field, message } = error;
  const steps = field.split('.');
  const control = steps.map((_, index) => form.get(steps.slice(0, steps.length - index))).find(Boolean);
  if (!control || control.disabled) return false;
  control.setErrors(
    message.startsWith(`${field} `) ? { problem: message.slice(field.length + 1) } : { message },
  );
  control.markAsTouched();
  return true;
}

/**
 * For a form whose question is fetched by `loadFor`: shows a refusal at its field, and tells whether that was
 * possible. Call it where `inject` works.
 */
export function refusedAtField(
  form: AbstractControl,
  { failure }: { failure: () => unknown },
  isOnScreen = (field: string): boolean => form.get(field) !== null,
): Signal<boolean> {
  const isShown = computed(() => {
    const error = failure();
    return error instanceof Problem && error.field !== undefined && isOnScreen(error.field);
  });
  effect(() => {
    const error = failure();
    if (isShown()) untracked(() => showAtField(form, error));
  });
  return isShown;
}

/** A refusal may have been about two fields together, so changing either must let the form go again. */
function revalidate(control: AbstractControl): void {
  const { controls = {} } = control as { controls?: Record<string, AbstractControl> };
  Object.values(controls).forEach(revalidate);
  if (control.errors) control.updateValueAndValidity();
}

const invalidInputs = (): HTMLElement[] => [
  ...document.querySelectorAll<HTMLElement>('[aria-invalid="true"]'),
];

/** Sends a form once at a time. Name its controls as the API names its fields. */
export class Submission {
  readonly busy = signal(false);
  /** A refusal that belongs to no field on screen, for `<hb-form-error>`. */
  readonly error = signal<string | null>(null);

  constructor(private readonly form: AbstractControl) {}

  /** Resolves to whether the work was done. */
  async run(work: () => Promise<unknown>): Promise<boolean> {
    if (this.busy()) return false;
    this.error.set(null);
    revalidate(this.form);
    this.form.markAllAsTouched();
    if (this.form.invalid) return this.pointAtFault('Something in this form is missing or not valid.');
    this.busy.set(true);
    try {
      await work();
      return true;
    } catch (error) {
      if (showAtField(this.form, error)) return this.pointAtFault(messageOf(error));
      this.error.set(messageOf(error));
      return false;
    } finally {
      this.busy.set(false);
    }
  }

  /** After the next paint. A control that has no field on screen cannot show its error, so the form does. */
  private pointAtFault(message: string): false {
    requestAnimationFrame(() =>
      setTimeout(() => {
        const [first] = invalidInputs();
        if (first) first.focus();
        else if (this.form.invalid) this.error.set(message);
      }),
    );
    return false;
  }
}

@Component({
  selector: 'hb-form-error',
  imports: [Icon],
  template: `
    @if (of().error(); as error) {
      <p class="notice bad" role="alert"><hb-icon name="error" /> {{ error }}</p>
    }
  `,
  styles: ':host { display: contents; }',
})
export class FormError {
  readonly of = input.required<Submission>();
}
