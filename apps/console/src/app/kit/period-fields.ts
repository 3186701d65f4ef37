import { Component, inject, input } from '@angular/core';
import {
  type AbstractControl,
  FormControl,
  ReactiveFormsModule,
  type ValidationErrors,
  Validators,
} from '@angular/forms';
import { iso, readTime, timeProblem, wallClock } from '../time/clock';
import { DisplayZone } from '../time/display-zone';
import { Field } from './field';

export interface DatedPeriod {
  since: string;
  until: string | null;
}

/** The controls for a start and an end. Make it where `inject` works. */
export class PeriodControls {
  readonly zone = inject(DisplayZone).name();
  readonly controls: Record<keyof DatedPeriod, FormControl<string>>;

  constructor(private readonly before?: DatedPeriod) {
    const isTime = ({ value, pristine }: AbstractControl<string>): ValidationErrors | null => {
      if (value.trim() === '' || (pristine && before)) return null;
      const problem =
        readTime(value, this.zone) === null
          ? 'must be a date such as 2026-03-04, with a time such as 14:05 if it matters'
          : timeProblem(value, this.zone);
      return problem === null ? null : { problem };
    };
    const time = (at: string | null | undefined, ...more: (typeof isTime)[]): FormControl<string> =>
      new FormControl(at ? wallClock(at, this.zone) : '', {
        nonNullable: true,
        validators: [isTime, ...more],
      });
    this.controls = {
      since: time(before?.since, (control) => Validators.required(control)),
      until: time(before?.until),
    };
  }

  value(): DatedPeriod {
    return { since: this.timeOf('since') ?? '', until: this.timeOf('until') };
  }

  /** One that was not touched stays as it is: its wall-clock time may have two readings. */
  private timeOf(name: keyof DatedPeriod): string | null {
    const { value, pristine } = this.controls[name];
    if (pristine && this.before) return this.before[name];
    const at = readTime(value, this.zone);
    return at === null ? null : iso(at);
  }
}

@Component({
  selector: 'hb-period-fields',
  imports: [Field, ReactiveFormsModule],
  template: `
    <div class="fields">
      <hb-field label="Since" [hint]="'In ' + of().zone + '.'"
        ><input [formControl]="of().controls.since" placeholder="2026-03-04 00:00" autocomplete="off"
      /></hb-field>
      <hb-field label="Until" hint="A date alone is its first moment."
        ><input [formControl]="of().controls.until" placeholder="No end" autocomplete="off"
      /></hb-field>
    </div>
  `,
})
export class PeriodFields {
  readonly of = input.required<PeriodControls>();
}
