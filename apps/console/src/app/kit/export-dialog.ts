import { Component, computed, effect, inject, signal } from '@angular/core';
import { FormControl, NonNullableFormBuilder, ReactiveFormsModule } from '@angular/forms';
import { MatButtonModule } from '@angular/material/button';
import { MAT_DIALOG_DATA, MatDialogModule } from '@angular/material/dialog';
import { RouterLink } from '@angular/router';
import { api, body, download, type Schemas } from '../api/client';
import { loadFor } from '../api/load';
import { DisplayZone } from '../time/display-zone';
import { Feedback } from './feedback';
import { Field } from './field';
import { formatBytes, plural } from './formats';
import { Icon } from './icon';
import { LayoutChoice, LayoutControl } from './layout-choice';
import { LayoutNotice } from './layout-notice';
import { State } from './state';
import { FormError, Submission } from './submission';

export interface ExportRequest {
  kind: Schemas['NewExport']['kind'];
  /** As the kind's own route takes it, with times already resolved. */
  filter: Record<string, string>;
  /** What it holds, in a sentence. */
  about: string;
  /** The columns on screen, if the user chose them. */
  columns?: string[];
}

/** Exports a result, shows the progress, and downloads the file: `feedback.open(ExportDialog, request)`. */
@Component({
  selector: 'hb-export-dialog',
  imports: [
    Field,
    FormError,
    Icon,
    LayoutChoice,
    LayoutNotice,
    MatButtonModule,
    MatDialogModule,
    ReactiveFormsModule,
    RouterLink,
    State,
  ],
  templateUrl: './export-dialog.html',
  styles: 'progress { width: 100%; accent-color: var(--accent); } code { overflow-wrap: anywhere; }',
})
export class ExportDialog {
  protected readonly request = inject<ExportRequest>(MAT_DIALOG_DATA);
  protected readonly zone = inject(DisplayZone);
  private readonly feedback = inject(Feedback);
  protected readonly layout = new LayoutControl(() => this.request.kind);
  protected readonly form = inject(NonNullableFormBuilder).group({
    format: new FormControl<Schemas['NewExport']['format']>('xlsx', { nonNullable: true }),
    scope: 'shown',
    reference: this.request.filter['reference'] ?? '',
  });
  protected readonly submission = new Submission(this.form);
  protected readonly id = signal<string | undefined>(undefined);

  protected readonly job = loadFor(
    this.id,
    (id, request) => body(api.GET('/api/v1/exports/{id}', { ...request, params: { path: { id } } })),
    {
      every: (): number => (this.isUnderWay() ? 0.5 : 0),
    },
  );
  protected readonly isUnderWay = computed(
    () => this.id() !== undefined && !['done', 'failed'].includes(this.job.value()?.status ?? ''),
  );
  private readonly isDone = computed(() => this.job.value()?.status === 'done');
  protected readonly rows = computed(() => plural(this.job.value()?.rows ?? 0, 'row'));
  protected readonly size = computed(() => formatBytes(this.job.value()?.bytes));

  constructor() {
    effect(() => this.isDone() && this.download());
  }

  protected start(): void {
    void this.submission.run(async () => {
      const { kind, filter: whole, columns } = this.request;
      const { reference: _, ...unlabelled } = whole;
      // A search's reference only labels it, and the form's replaces it. The audit trail's chooses entries.
      const filter = kind === 'audit' ? whole : unlabelled;
      const { format, scope, reference } = this.form.getRawValue();
      const wanted = { kind, format, filter, timeZone: this.zone.name(), reference: reference || undefined };
      const { id } = await body(
        api.POST('/api/v1/exports', {
          body: {
            ...wanted,
            columns: scope === 'shown' ? columns : undefined,
            ...this.layout.order(wanted.timeZone),
          },
        }),
      );
      this.id.set(id);
    });
  }

  protected download(): void {
    download(`/api/v1/exports/${this.id()}/file`);
  }

  protected cancel(id: string): void {
    void this.feedback.attempt(() => api.POST('/api/v1/exports/{id}/cancel', { params: { path: { id } } }));
  }
}
