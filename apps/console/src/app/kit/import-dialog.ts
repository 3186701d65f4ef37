import { Component, computed, inject, signal } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule } from '@angular/forms';
import { MAT_DIALOG_DATA } from '@angular/material/dialog';
import type { Schemas } from '../api/client';
import { loadFor, type RequestOptions } from '../api/load';
import { filled } from '../api/url-query';
import { DialogForm } from './dialog-form';
import { DialogFrame } from './dialog-frame';
import { Field } from './field';
import { FileDrop } from './file-drop';
import { formatCount, plural } from './formats';
import { Icon } from './icon';
import { State } from './state';

type Report = Omit<Schemas['ImportReport'], 'preview'> & {
  preview: { action: 'create' | 'update' | 'unchanged' }[];
};

/** A field of the form that says how the file is to be read. */
export interface Hint {
  name: string;
  label: string;
  hint: string;
  value?: string;
  /** Labels by value, for one that is chosen and not typed. */
  choices?: Record<string, string>;
}

/** As a method's, so that any kind passes for an `ImportKind`. */
type Cell<Given extends Report> = { of(row: Given['preview'][number]): string }['of'];

/** The dialog's data: what is imported, and where to. */
export interface ImportKind<Given extends Report = Report> {
  noun: string;
  about: string;
  example: string;
  hints?: Hint[];
  /** Of the preview, by heading. */
  columns: Record<string, Cell<Given>>;
  send(upload: Partial<RequestOptions> & { body: never; bodySerializer: () => FormData }): Promise<Given>;
}

const HINTS: Hint[] = [
  { name: 'sheet', label: 'Sheet', hint: 'Its name, if several fit.' },
  {
    name: 'encoding',
    label: 'Encoding',
    hint: 'Of a CSV file that is not Unicode. By default windows-1252.',
  },
];

interface Upload {
  file: File;
  reading: Record<string, string>;
}

/** Shows what a file would change before it changes anything. Closes with the outcome in words. */
@Component({
  selector: 'hb-import-dialog',
  imports: [DialogFrame, Field, FileDrop, Icon, ReactiveFormsModule, State],
  templateUrl: './import-dialog.html',
  styles: `
    .card .scroll {
      max-height: 260px;
    }
    .notice ul {
      max-height: 120px;
      margin: 4px 0 0;
      padding-left: 18px;
      overflow-y: auto;
    }
    summary {
      color: var(--muted);
      cursor: pointer;
    }
    details .fields {
      margin-top: 8px;
    }
  `,
})
export class ImportDialog {
  protected readonly entriesOf = Object.entries<string>;
  protected readonly plural = plural;
  protected readonly formatCount = formatCount;
  protected readonly actions = {
    create: ['New', 'good'],
    update: ['Changed', 'info'],
    unchanged: ['Same', 'neutral'],
  } as const;
  protected readonly kind = inject<ImportKind>(MAT_DIALOG_DATA);
  protected readonly columns = Object.entries(this.kind.columns);
  protected readonly hints = [...(this.kind.hints ?? []), ...HINTS];
  protected readonly form = inject(NonNullableFormBuilder).record(
    Object.fromEntries(this.hints.map(({ name, value = '' }) => [name, value])),
  );
  protected readonly submission = new DialogForm(this.form);
  protected readonly upload = signal<Upload | undefined>(undefined);
  protected readonly preview = loadFor(this.upload, (upload, request) =>
    this.send(upload, { dryRun: 'true' }, request),
  );

  protected readonly action = computed(() => {
    const report = this.preview.value();
    if (!report || report.created + report.updated === 0) return undefined;
    return report.badRows > 0 ? `Import without the ${plural(report.badRows, 'bad row')}` : 'Import';
  });

  protected read(file = this.upload()?.file): void {
    if (file) this.upload.set({ file, reading: this.form.getRawValue() });
  }

  protected importFile(): void {
    const [upload, report] = [this.upload(), this.preview.value()];
    if (!upload || !report) return;
    this.submission.finish(async () => {
      const { created, updated, badRows } = await this.send(upload, {
        skipBadRows: String(report.badRows > 0),
      });
      const skipped = badRows > 0 ? `, ${plural(badRows, 'row')} left out` : '';
      return `${plural(created, this.kind.noun)} added, ${formatCount(updated)} changed${skipped}.`;
    });
  }

  private send(
    { file, reading }: Upload,
    flags: Record<string, string>,
    request?: RequestOptions,
  ): Promise<Report> {
    const form = new FormData();
    for (const [name, value] of Object.entries(filled({ ...reading, ...flags }))) form.set(name, value);
    form.set('file', file);
    return this.kind.send({ ...request, body: {} as never, bodySerializer: () => form });
  }
}
