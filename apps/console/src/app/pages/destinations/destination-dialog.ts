import { Component, inject } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { MAT_DIALOG_DATA } from '@angular/material/dialog';
import { api, body, type Schemas } from '../../api/client';
import { DialogForm } from '../../kit/dialog-form';
import { DialogFrame } from '../../kit/dialog-frame';
import { entriesOf, namingEntry } from '../../kit/entries';
import { Field } from '../../kit/field';

export type Destination = Schemas['DestinationItem'];

@Component({
  selector: 'hb-destination-dialog',
  imports: [DialogFrame, Field, ReactiveFormsModule],
  template: `
    <form [formGroup]="form" (ngSubmit)="save()">
      <hb-dialog-frame
        [heading]="before ? 'Edit ' + before.name : 'New destination'"
        action="Save"
        [of]="submission"
      >
        <div class="fields">
          <hb-field label="Name"><input formControlName="name" autocomplete="off" /></hb-field>
          <hb-field label="Category" hint="Traffic to the category Watched raises an alert."
            ><input formControlName="category" list="categories" autocomplete="off" placeholder="Optional"
          /></hb-field>
        </div>
        <datalist id="categories">
          @for (category of given.categories; track category) {
            <option [value]="category"></option>
          }
        </datalist>
        <hb-field label="Addresses" hint="Addresses and CIDRs, IPv4 or IPv6, one on each line.">
          <textarea
            class="mono"
            rows="6"
            formControlName="addresses"
            spellcheck="false"
            placeholder="192.0.2.0/24"
          ></textarea>
        </hb-field>
        <hb-field label="Ports" hint="Such as 443, 8000-8080. Leave it empty for every port."
          ><input class="mono" formControlName="ports" autocomplete="off"
        /></hb-field>
      </hb-dialog-frame>
    </form>
  `,
})
export class DestinationDialog {
  protected readonly given = inject<{ destination?: Destination; categories: string[] }>(MAT_DIALOG_DATA);
  protected readonly before = this.given.destination;
  protected readonly form = inject(NonNullableFormBuilder).group({
    name: [this.before?.name ?? '', Validators.required],
    category: this.before?.category ?? '',
    addresses: [this.before?.addresses.join('\n') ?? '', Validators.required],
    ports: this.before?.ports.join(', ') ?? '',
  });
  protected readonly submission = new DialogForm(this.form);

  protected save(): void {
    const { name, category, addresses, ports } = this.form.getRawValue();
    const lists = { addresses: entriesOf(addresses), ports: entriesOf(ports) };
    const fields = { name, category: category.trim() || null, ...lists };
    // An imported list may be too long for one request, so it is sent only if it was edited.
    const changes = {
      ...fields,
      addresses: this.form.controls.addresses.dirty ? lists.addresses : undefined,
    };
    this.submission.finish(() =>
      (this.before
        ? body(
            api.PATCH('/api/v1/destinations/{id}', {
              params: { path: { id: String(this.before.id) } },
              body: changes,
            }),
          )
        : body(api.POST('/api/v1/destinations', { body: fields }))
      ).catch(namingEntry(lists)),
    );
  }
}
