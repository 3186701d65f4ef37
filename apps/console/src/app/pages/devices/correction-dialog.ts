import { Component, inject } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { MAT_DIALOG_DATA } from '@angular/material/dialog';
import { DialogForm } from '../../kit/dialog-form';
import { DialogFrame } from '../../kit/dialog-frame';
import { Field } from '../../kit/field';
import { DisplayZone } from '../../time/display-zone';
import { readTyped, typedTime } from '../../time/typed-time';
import { type Correction, type EntryOf, replaceEntry } from './dated-entries';

@Component({
  selector: 'hb-correction-dialog',
  imports: [DialogFrame, Field, ReactiveFormsModule],
  template: `
    <form [formGroup]="form" (ngSubmit)="save()">
      <hb-dialog-frame
        [heading]="'Correct the clock of ' + given.device.label"
        action="Save"
        [of]="submission"
      >
        <p class="muted">
          Look-ups and searches then use corrected times. Stored records are not rewritten. Give true times,
          in {{ zone }} unless they end in Z or an offset.
        </p>
        <div class="fields">
          <hb-field label="From" hint="When the clock went wrong."
            ><input class="mono" formControlName="since" placeholder="2026-03-04 14:05" autocomplete="off"
          /></hb-field>
          <hb-field label="Until" hint="Empty while it is still wrong."
            ><input class="mono" formControlName="until" autocomplete="off"
          /></hb-field>
          <hb-field label="Its clock ran">
            <select formControlName="sign">
              <option [ngValue]="1">Ahead</option>
              <option [ngValue]="-1">Behind</option>
            </select>
          </hb-field>
          <hb-field label="Seconds" hint="An hour is 3600."
            ><input type="number" min="1" formControlName="offsetSeconds"
          /></hb-field>
          <hb-field class="wide" label="Note"
            ><input formControlName="note" placeholder="Optional" autocomplete="off"
          /></hb-field>
        </div>
      </hb-dialog-frame>
    </form>
  `,
})
export class CorrectionDialog {
  protected readonly given = inject<EntryOf<Correction>>(MAT_DIALOG_DATA);
  protected readonly zone = inject(DisplayZone).name();
  private readonly offset = this.given.entry?.offsetSeconds ?? this.given.device.clockOffsetSeconds ?? 0;
  protected readonly form = inject(NonNullableFormBuilder).group({
    since: [typedTime(this.given.entry?.since, this.zone), Validators.required],
    until: typedTime(this.given.entry?.until, this.zone),
    sign: this.offset < 0 ? -1 : 1,
    offsetSeconds: [Math.abs(this.offset) || null, Validators.required],
    note: this.given.entry?.note ?? '',
  });
  protected readonly submission = new DialogForm(this.form);

  protected save(): void {
    const { since, until, sign, offsetSeconds, note } = this.form.getRawValue();
    this.submission.finish(() =>
      replaceEntry(this.given.device, 'clockCorrections', this.given.entry, {
        since: readTyped('since', since, this.zone) ?? '',
        until: readTyped('until', until, this.zone),
        offsetSeconds: sign * (offsetSeconds ?? 0),
        note,
      }),
    );
  }
}
