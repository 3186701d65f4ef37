import { Component, inject } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { MAT_DIALOG_DATA } from '@angular/material/dialog';
import { allPages } from '../../api/all-pages';
import { api } from '../../api/client';
import { load } from '../../api/load';
import { DialogForm } from '../../kit/dialog-form';
import { DialogFrame } from '../../kit/dialog-frame';
import { Field } from '../../kit/field';
import { DisplayZone } from '../../time/display-zone';
import { readTyped, typedTime } from '../../time/typed-time';
import { type EntryOf, type Realm, replaceEntry } from './dated-entries';

@Component({
  selector: 'hb-realm-dialog',
  imports: [DialogFrame, Field, ReactiveFormsModule],
  template: `
    <form [formGroup]="form" (ngSubmit)="save()">
      <hb-dialog-frame
        [heading]="'Put ' + given.device.label + ' in a realm'"
        action="Save"
        [of]="submission"
      >
        <p class="muted">
          Connections are joined only with sessions of the same realm. This also changes answers about the
          past.
        </p>
        <div class="fields">
          <hb-field label="Realm" hint="A new name, or one in use."
            ><input formControlName="name" list="realms" autocomplete="off"
          /></hb-field>
          <hb-field label="From" [hint]="'In ' + zone + '. Empty if it has been there from the beginning.'"
            ><input class="mono" formControlName="since" placeholder="2026-03-04 14:05" autocomplete="off"
          /></hb-field>
        </div>
        <datalist id="realms">
          @for (realm of realms.value(); track realm.name) {
            <option [value]="realm.name"></option>
          }
        </datalist>
      </hb-dialog-frame>
    </form>
  `,
})
export class RealmDialog {
  protected readonly given = inject<EntryOf<Realm>>(MAT_DIALOG_DATA);
  protected readonly zone = inject(DisplayZone).name();
  protected readonly realms = load((request) =>
    allPages((query) => api.GET('/api/v1/devices/realms', { ...request, params: { query } })),
  );
  protected readonly form = inject(NonNullableFormBuilder).group({
    name: [this.given.entry?.name ?? '', Validators.required],
    since: typedTime(this.given.entry?.since, this.zone),
  });
  protected readonly submission = new DialogForm(this.form);

  protected save(): void {
    const { name, since } = this.form.getRawValue();
    this.submission.finish(() =>
      replaceEntry(this.given.device, 'realms', this.given.entry, {
        name,
        since: readTyped('since', since, this.zone),
      }),
    );
  }
}
