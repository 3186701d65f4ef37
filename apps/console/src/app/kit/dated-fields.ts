import { Component, inject, input } from '@angular/core';
import { FormControl, ReactiveFormsModule } from '@angular/forms';
import { api, body } from '../api/client';
import { loadFor } from '../api/load';
import { Session } from '../session/session';
import { Field } from './field';
import { type DatedPeriod, PeriodControls, PeriodFields } from './period-fields';

export interface Dated extends DatedPeriod {
  realm: string;
  note: string | null;
}

/** The controls for what an operator states about a realm over a stretch of time. Make it where `inject` works. */
export class DatedControls {
  readonly period: PeriodControls;
  readonly controls: Record<keyof Dated, FormControl<string>>;

  constructor(before?: Dated) {
    this.period = new PeriodControls(before);
    this.controls = {
      realm: new FormControl(before?.realm ?? 'default', { nonNullable: true }),
      ...this.period.controls,
      note: new FormControl(before?.note ?? '', { nonNullable: true }),
    };
  }

  value(): Dated {
    const { realm, note } = this.controls;
    return { realm: realm.value, ...this.period.value(), note: note.value.trim() || null };
  }
}

@Component({
  selector: 'hb-dated-fields',
  imports: [Field, PeriodFields, ReactiveFormsModule],
  template: `
    @let controls = of().controls;
    <hb-period-fields [of]="of().period" />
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
