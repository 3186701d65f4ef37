import { Component, inject } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { MAT_DIALOG_DATA } from '@angular/material/dialog';
import { api, body } from '../../api/client';
import { DialogForm } from '../../kit/dialog-form';
import { DialogFrame } from '../../kit/dialog-frame';
import { Field } from '../../kit/field';
import { iso, readTime, wallClock } from '../../time/clock';
import { DisplayZone } from '../../time/display-zone';
import type { Case } from './case-badges';

/** Its data is a case to change, or what is known of a new one. */
@Component({
  selector: 'hb-case-dialog',
  imports: [DialogFrame, Field, ReactiveFormsModule],
  template: `
    <form [formGroup]="form" (ngSubmit)="save()">
      <hb-dialog-frame
        [heading]="before.id ? 'Edit ' + before.reference : 'Open a case'"
        [action]="before.id ? 'Save' : 'Open case'"
        [of]="submission"
      >
        @if (!before.id) {
          <hb-field
            label="Reference"
            hint="The case gathers all that carries it. It cannot be changed later."
          >
            <input formControlName="reference" autocomplete="off" />
          </hb-field>
        }
        <hb-field label="Requester"><input formControlName="requester" autocomplete="off" /></hb-field>
        <hb-field label="Legal basis"><input formControlName="legalBasis" autocomplete="off" /></hb-field>
        <hb-field label="Due" [hint]="'In ' + zone + '. A date alone is the end of that day.'">
          <input formControlName="dueAt" placeholder="2026-03-14 17:00" autocomplete="off" />
        </hb-field>
        <hb-field label="Notes" hint="They are never in a report.">
          <input formControlName="notes" autocomplete="off" />
        </hb-field>
      </hb-dialog-frame>
    </form>
  `,
})
export class CaseDialog {
  protected readonly before = inject<Partial<Case>>(MAT_DIALOG_DATA);
  protected readonly zone = inject(DisplayZone).name();
  protected readonly form = inject(NonNullableFormBuilder).group({
    reference: [this.before.reference ?? '', Validators.required],
    requester: this.before.requester ?? '',
    legalBasis: this.before.legalBasis ?? '',
    dueAt: [
      this.before.dueAt ? wallClock(this.before.dueAt, this.zone) : '',
      ({ value }: { value: string }) =>
        value.trim() === '' || this.readDue(value) !== null
          ? null
          : { problem: 'must be a date such as 2026-03-14, with a time such as 17:00 if it matters' },
    ],
    notes: this.before.notes ?? '',
  });
  protected readonly submission = new DialogForm(this.form);

  protected save(): void {
    const { reference, requester, legalBasis, dueAt, notes } = this.form.getRawValue();
    const details = {
      requester: requester.trim() || null,
      legalBasis: legalBasis.trim() || null,
      notes: notes.trim() || null,
      ...(this.form.controls.dueAt.dirty && { dueAt: this.readDue(dueAt) }),
    };
    const { id } = this.before;
    this.submission.finish(() =>
      id
        ? body(api.PATCH('/api/v1/cases/{id}', { params: { path: { id: String(id) } }, body: details }))
        : body(api.POST('/api/v1/cases', { body: { reference, ...details } })),
    );
  }

  private readDue(text: string): string | null {
    const at = readTime(text.includes(':') ? text : `${text.trim()} 23:59:59`, this.zone);
    return at === null ? null : iso(at);
  }
}
