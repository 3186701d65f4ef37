import { Component, inject } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule } from '@angular/forms';
import { MAT_DIALOG_DATA } from '@angular/material/dialog';
import { api, body, download, type Schemas } from '../../api/client';
import { DialogForm } from '../../kit/dialog-form';
import { DialogFrame } from '../../kit/dialog-frame';
import { Field } from '../../kit/field';
import { Session } from '../../session/session';

type Report = Schemas['ReportItem'];

export const DISCLOSURES: Record<Report['discloses'], string> = {
  customer: 'Account and customer details',
  subscriber: 'Account only',
  nobody: 'No identity',
};

export const downloadReport = ({ id }: Report): void => download(`/api/v1/evidence/reports/${id}/file`);

/** Its data is the id of an answer. */
@Component({
  selector: 'hb-report-dialog',
  imports: [DialogFrame, Field, ReactiveFormsModule],
  template: `
    <form [formGroup]="form" (ngSubmit)="issue()">
      <hb-dialog-frame heading="Evidence report" action="Sign and download" [of]="submission">
        <p>It holds this answer as it was given, and names no other subscriber. A copy is kept on record.</p>
        <hb-field label="Discloses" hint="An abuse reporter should get no identity.">
          <select formControlName="discloses">
            @for (choice of choices; track choice[0]) {
              <option [value]="choice[0]">{{ choice[1] }}</option>
            }
          </select>
        </hb-field>
        <hb-field label="Format">
          <select formControlName="format">
            <option value="pdf">PDF</option>
            <option value="json">JSON</option>
          </select>
        </hb-field>
      </hb-dialog-frame>
    </form>
  `,
})
export class ReportDialog {
  private readonly lookupId = inject<string>(MAT_DIALOG_DATA);
  private readonly seesCustomers = inject(Session).can('customers.read');
  protected readonly choices = Object.entries(DISCLOSURES).filter(
    ([name]) => this.seesCustomers || name !== 'customer',
  );
  protected readonly form = inject(NonNullableFormBuilder).group<Pick<Report, 'discloses' | 'format'>>({
    discloses: this.seesCustomers ? 'customer' : 'subscriber',
    format: 'pdf',
  });
  protected readonly submission = new DialogForm(this.form);

  protected issue(): void {
    const order = { lookupId: this.lookupId, ...this.form.getRawValue() };
    this.submission.finish(async () =>
      downloadReport(await body(api.POST('/api/v1/evidence/reports', { body: order }))),
    );
  }
}
