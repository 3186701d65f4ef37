import { Component, forwardRef, input, signal } from '@angular/core';
import { type ControlValueAccessor, NG_VALUE_ACCESSOR } from '@angular/forms';

export interface Choice {
  value: string;
  label: string;
  about?: string;
  /** Shown before the label, in a column of its own. */
  area?: string;
}

/** Check boxes for a form control that holds a list. Put it in an `<hb-field>` of the same label. */
@Component({
  selector: 'hb-choices',
  host: { role: 'group', tabindex: '-1', '[attr.aria-label]': 'label()' },
  providers: [{ provide: NG_VALUE_ACCESSOR, useExisting: forwardRef(() => Choices), multi: true }],
  template: `
    @for (choice of from(); track choice.value) {
      <label class="check">
        <input type="checkbox" [checked]="chosen().includes(choice.value)" (change)="toggle(choice.value)" />
        @if (choice.area) {
          <b>{{ choice.area }}</b>
        }
        <span
          >{{ choice.label }}
          @if (choice.about) {
            <small class="muted">{{ choice.about }}</small>
          }
        </span>
      </label>
    }
  `,
  styles: `
    :host {
      display: grid;
      grid-template-columns: repeat(auto-fill, minmax(min(var(--least, 100%), 100%), 1fr));
      gap: 0 16px;
      padding: 6px 10px;
      border: 1px solid var(--line-strong);
      border-radius: 6px;
      outline: none;
    }
    :host([aria-invalid='true']) {
      border-color: var(--bad);
    }
    label {
      align-items: flex-start;
      padding-block: 3px;
      overflow-wrap: anywhere;
    }
    input {
      margin-top: 2px;
    }
    b {
      flex: 0 0 92px;
      font-weight: 550;
    }
    small {
      display: block;
      font-size: 12px;
    }
  `,
})
export class Choices implements ControlValueAccessor {
  readonly label = input.required<string>();
  readonly from = input.required<readonly Choice[]>();
  protected readonly chosen = signal<string[]>([]);
  private changed?: (chosen: string[]) => void;
  private touched?: () => void;

  writeValue(chosen: string[] | null): void {
    this.chosen.set(chosen ?? []);
  }

  registerOnChange(changed: (chosen: string[]) => void): void {
    this.changed = changed;
  }

  registerOnTouched(touched: () => void): void {
    this.touched = touched;
  }

  /** The list keeps the order of the choices, not that of the clicks. */
  protected toggle(toggled: string): void {
    const values = this.from().map(({ value }) => value);
    this.chosen.update((chosen) => values.filter((value) => chosen.includes(value) !== (value === toggled)));
    this.changed?.(this.chosen());
    this.touched?.();
  }
}
