import { Component, computed, inject } from '@angular/core';
import { toSignal } from '@angular/core/rxjs-interop';
import {
  type FormControl,
  type FormGroup,
  NonNullableFormBuilder,
  ReactiveFormsModule,
  Validators,
} from '@angular/forms';
import { MatButtonModule } from '@angular/material/button';
import { MAT_DIALOG_DATA } from '@angular/material/dialog';
import { api, body, type Schemas } from '../../api/client';
import { load } from '../../api/load';
import { DialogForm } from '../../kit/dialog-form';
import { DialogFrame } from '../../kit/dialog-frame';
import { Field } from '../../kit/field';
import { Icon } from '../../kit/icon';
import { withId } from '../../kit/list-editing';
import { State } from '../../kit/state';
import { zoneNames } from '../../time/display-zone';

export type Layout = Schemas['LayoutItem'];
/** Without an id it is a new one. */
export type LayoutDraft = Partial<Layout>;

type Column = Layout['columns'][number];
type ColumnForm = FormGroup<Record<keyof Column, FormControl<string>>>;

@Component({
  selector: 'hb-layout-dialog',
  imports: [DialogFrame, Field, Icon, MatButtonModule, ReactiveFormsModule, State],
  templateUrl: './layout-dialog.html',
  styles: `
    .column {
      display: grid;
      grid-template-columns: minmax(0, 5fr) minmax(0, 3.5fr) minmax(0, 2.5fr) 108px;
      align-items: start;
      gap: 8px;
      margin-bottom: 6px;
    }
    .headings {
      font-size: 12px;
      font-weight: 550;
    }
  `,
})
export class LayoutDialog {
  private readonly build = inject(NonNullableFormBuilder);
  protected readonly draft = inject<LayoutDraft>(MAT_DIALOG_DATA);
  protected readonly zones = zoneNames(this.draft.timeZone ?? 'UTC');
  protected readonly columns = this.build.array(
    (this.draft.columns ?? [{ header: 'Username', field: 'username' }]).map((column) => this.formOf(column)),
  );
  protected readonly form = this.build.group({
    name: [this.draft.name ?? '', Validators.required],
    kind: this.build.control(this.draft.kind ?? 'connections'),
    dateFormat: [this.draft.dateFormat ?? 'yyyy-MM-dd HH:mm:ss ZZ', Validators.required],
    timeZone: this.draft.timeZone ?? '',
    note: this.draft.note ?? '',
    unconfirmed: this.build.control(this.draft.unconfirmed ?? false),
    columns: this.columns,
  });
  protected readonly submission = new DialogForm(this.form);

  private readonly kind = toSignal(this.form.controls.kind.valueChanges, {
    initialValue: this.form.controls.kind.value,
  });
  protected readonly known = load((request) => body(api.GET('/api/v1/export-layouts/fields', request)));
  protected readonly fields = computed(
    () => this.known.value()?.items.find(({ kind }) => kind === this.kind())?.fields ?? [],
  );

  protected isTime(field: string | undefined): boolean {
    return this.fields().some(({ name, isTime }) => name === field && isTime);
  }

  protected add(): void {
    this.columns.push(this.formOf({}));
  }

  /** A header that was not typed follows the field. */
  protected nameAfterField({ controls: { header, field } }: ColumnForm): void {
    if (header.value === '')
      header.setValue(this.fields().find(({ name }) => name === field.value)?.title ?? '');
  }

  protected move(from: number, to: number): void {
    const column = this.columns.at(from);
    this.columns.removeAt(from);
    this.columns.insert(to, column);
  }

  protected save(): void {
    const typed = this.form.getRawValue();
    const columns = typed.columns.map(({ header, field, dateFormat }) => ({
      header,
      field: field || null,
      dateFormat: (this.isTime(field) && dateFormat.trim()) || null,
    }));
    const [{ id }, fields] = [this.draft, { ...typed, columns, timeZone: typed.timeZone || null }];
    this.submission.finish(() =>
      id === undefined
        ? body(api.POST('/api/v1/export-layouts', { body: fields }))
        : body(api.PATCH('/api/v1/export-layouts/{id}', { ...withId(id), body: fields })),
    );
  }

  private formOf({ header = '', field, dateFormat }: Partial<Column>): ColumnForm {
    return this.build.group({
      header: this.build.control(header, Validators.required),
      field: field ?? '',
      dateFormat: dateFormat ?? '',
    });
  }
}
