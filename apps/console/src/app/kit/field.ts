import {
  afterRenderEffect,
  Component,
  computed,
  contentChild,
  effect,
  ElementRef,
  inject,
  input,
  signal,
} from '@angular/core';
import { FormGroupDirective, NgControl, type ValidationErrors } from '@angular/forms';

let fields = 0;

/** `problem` follows the field's label, as the API's own words do; `message` stands alone. */
function explain(label: string, errors: ValidationErrors): string {
  if (errors['message']) return String(errors['message']);
  if (errors['problem']) return `${label} ${String(errors['problem']).replace(/\.$/, '')}.`;
  return errors['required'] ? `${label} is required.` : `${label} is not valid.`;
}

/** A label, a hint and an error around one input, select or textarea that is bound to a form control. */
@Component({
  selector: 'hb-field',
  template: `
    <label [for]="id" [class.visually-hidden]="labelHidden()">{{ label() }}</label>
    <ng-content />
    @if (error(); as error) {
      <p class="error" role="alert" [id]="id + '-note'">{{ error }}</p>
    } @else if (hint()) {
      <p class="muted" [id]="id + '-note'">{{ hint() }}</p>
    }
  `,
  styles: `
    :host {
      position: relative;
      display: flex;
      flex-direction: column;
      gap: 4px;
      min-width: 0;
    }
    label {
      font-size: 12px;
      font-weight: 550;
    }
    p {
      font-size: 12px;
      line-height: 1.35;
      overflow-wrap: anywhere;
    }
    .error {
      color: var(--bad);
    }
  `,
})
export class Field {
  readonly label = input.required<string>();
  readonly hint = input<string>();
  /** For a field under a column's heading. */
  readonly labelHidden = input(false);
  protected readonly id = `field-${++fields}`;
  private readonly form = inject(FormGroupDirective, { optional: true });
  private readonly bound = contentChild(NgControl);
  private readonly element = contentChild<NgControl, ElementRef<HTMLElement>>(NgControl, {
    read: ElementRef,
  });
  private readonly errors = signal<ValidationErrors | null>(null);

  protected readonly error = computed(() => {
    const errors = this.errors();
    return errors && explain(this.label(), errors);
  });

  constructor() {
    afterRenderEffect((onCleanup) => {
      const control = this.bound()?.control;
      // Merely leaving an empty field is no fault, and its message would move the button that is being clicked.
      const isDue = (): boolean =>
        !control?.hasError('required') || control.dirty || (this.form?.submitted ?? true);
      const update = (): void => this.errors.set(control?.touched && isDue() ? control.errors : null);
      const subscription = control?.events.subscribe(update);
      subscription?.add(this.form?.ngSubmit.subscribe(update));
      update();
      onCleanup(() => subscription?.unsubscribe());
    });
    effect(() => {
      const element = this.element()?.nativeElement;
      element?.setAttribute('id', this.id);
      element?.setAttribute('aria-invalid', String(this.error() !== null));
      if (this.error() ?? this.hint()) element?.setAttribute('aria-describedby', `${this.id}-note`);
      else element?.removeAttribute('aria-describedby');
    });
  }
}
