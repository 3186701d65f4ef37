import { Component, inject, input } from '@angular/core';
import {
  type AbstractControl,
  FormControl,
  ReactiveFormsModule,
  type ValidationErrors,
  Validators,
} from '@angular/forms';
import { api, body } from '../api/client';
import { loadFor } from '../api/load';
import { Session } from '../session/session';
import { iso, readTime, wallClock } from '../time/clock';
import { DisplayZone } from '../time/display-zone';
import { Field } from './field';

export interface Dated {
  realm: string;
  since: string;
  until: string | null;
  note: string | null;
}

/** The controls for what an operator states about a realm over a stretch of time. Make it where `inject` works. */
export class DatedControls {
  readonly zone = inject(DisplayZone).name();
  readonly controls: Record<keyof Dated, FormControl<string>>;

  constructor(private readonly before?: Dated) {
    const isTime = ({ value }: AbstractControl<string>): ValidationErrors | null =>
      value.trim() === '' || readTime(value, this.zone) !== null
        ? null
        : { problem: 'must be a date such as 2026-03-04, with a time such as 14:05 if it matters' };
    const time = (at: string | null | undefined, ...more: (typeof isTime)[]): FormControl<string> =>
      new FormControl(at ? wallClock(at, this.zone) : '', {
        nonNullable: true,
        validators: [isTime, ...more],
      });
    this.controls = {
      realm: new FormControl(before?.realm ?? 'default', { nonNullable: true }),
      since: time(before?.since, (control) => Validators.required(control)),
      until: time(before?.until),
      note: new FormControl(before?.note ?? '', { nonNullable: true }),
    };
  }

  value(): Dated {
    const { realm, note } = this.controls;
    const [since, until] = [this.timeOf('since') ?? '', this.timeOf('until')];
    return { realm: realm.value, since, until, note: note.value.trim() || null };
  }

  /** One that was not touched stays as it is: its wall-clock time may have two readings. */
  private timeOf(name: 'since' | 'until'): string | null {
    const { value, pristine } = this.controls[name];
    if (pristine && this.before) return this.before[name];
    const at = readTime(value, this.zone);
    return at === null ? null : iso(at);
  }
}

@Component({
  selector: 'hb-dated-fields',
  imports: [Field, ReactiveFormsModule],
  template: `
    @let controls = of().controls;
    <div class="fields">
      <hb-field label="Since" [hint]="'In ' + of().zone + '.'"
        ><input [formControl]="controls.since" placeholder="2026-03-04 00:00" autocomplete="off"
      /></hb-field>
      <hb-field label="Until" hint="A date alone is its first moment."
        ><input [formControl]="controls.until" placeholder="No end" autocomplete="off"
      /></hb-field>
    </div>
    <div class="fields">
      <hb-field label="Realm"
        ><input [formControl]="controls.realm" list="realms" autocomplete="off"
      /></hb-field>
      <hb-field label="Note"
        ><input [formControl]="controls.note" placeholder="Optional" autocomplete="off"
      /></hb-field>
    </div>
    <datalist id="realms">
      @for (realm of realms.value()?.items; track realm.name) {
        <option [value]="realm.name"></option>
      }
    </datalist>
  `,
  styles: ':host { display: contents; }',
})
export class DatedFields {
  private readonly session = inject(Session);
  readonly of = input.required<DatedControls>();
  protected readonly realms = loadFor(
    () => this.session.can('devices.read') || undefined,
    (_, request) => body(api.GET('/api/v1/devices/realms', request)),
  );
}
