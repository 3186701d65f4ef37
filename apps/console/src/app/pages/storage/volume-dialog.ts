import { Component, inject } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { MAT_DIALOG_DATA } from '@angular/material/dialog';
import { api, body, type Schemas } from '../../api/client';
import { DialogForm } from '../../kit/dialog-form';
import { DialogFrame } from '../../kit/dialog-frame';
import { Field } from '../../kit/field';

const GIGABYTE = 1e9;

@Component({
  selector: 'hb-volume-dialog',
  imports: [DialogFrame, Field, ReactiveFormsModule],
  template: `
    <form [formGroup]="form" (ngSubmit)="save()">
      <hb-dialog-frame
        [heading]="before ? 'Volume ' + before.id : 'Add a volume'"
        action="Save"
        [of]="submission"
      >
        <hb-field
          label="Directory"
          [hint]="before ? 'Where it is mounted now. No file is moved.' : 'On the server. It must exist.'"
        >
          <input class="mono" formControlName="path" autocomplete="off" placeholder="/mnt/san2" />
        </hb-field>
        <hb-field label="Limit in GB" hint="Leave it empty to let new days fill the disk.">
          <input type="number" min="0" step="any" formControlName="limitBytes" />
        </hb-field>
        @if (before) {
          <label class="check"><input type="checkbox" formControlName="accepting" /> Takes new days</label>
        }
      </hb-dialog-frame>
    </form>
  `,
})
export class VolumeDialog {
  protected readonly before = inject<Schemas['VolumeItem'] | null>(MAT_DIALOG_DATA);
  private readonly limit = this.before?.limitBytes ?? null;
  protected readonly form = inject(NonNullableFormBuilder).group({
    path: [this.before?.path ?? '', Validators.required],
    limitBytes: this.limit && this.limit / GIGABYTE,
    accepting: this.before?.accepting ?? true,
  });
  protected readonly submission = new DialogForm(this.form);

  protected save(): void {
    const { before } = this;
    const { path, limitBytes: gigabytes, accepting } = this.form.getRawValue();
    const limitBytes = gigabytes && Math.round(gigabytes * GIGABYTE);
    this.submission.finish(() =>
      body(
        before
          ? api.PATCH('/api/v1/storage/volumes/{id}', {
              params: { path: { id: String(before.id) } },
              body: { path: path === before.path ? undefined : path, limitBytes, accepting },
            })
          : api.POST('/api/v1/storage/volumes', { body: { path, limitBytes } }),
      ),
    );
  }
}
