import { Component, computed, inject, linkedSignal, output, signal } from '@angular/core';
import { toSignal } from '@angular/core/rxjs-interop';
import { NonNullableFormBuilder, ReactiveFormsModule } from '@angular/forms';
import { MatButtonModule } from '@angular/material/button';
import { api, body, type Schemas } from '../../api/client';
import { loadFor } from '../../api/load';
import { filled } from '../../api/url-query';
import { Field } from '../../kit/field';
import { FileDrop } from '../../kit/file-drop';
import { formatEndpoint, plural } from '../../kit/formats';
import { Icon } from '../../kit/icon';
import { State } from '../../kit/state';
import { FormError, Submission } from '../../kit/submission';
import { DisplayZone, zoneNames } from '../../time/display-zone';

type Column = Schemas['BulkPreview']['columns'][number];

const MEANINGS: Record<Column['name'], string> = {
  ip: 'Public address',
  port: 'Source port',
  date: 'Date',
  time: 'Time',
  untilDate: 'End date',
  until: 'End time',
  timeZone: 'Zone',
  protocol: 'Protocol',
  destinationIp: 'Destination address',
  destinationPort: 'Destination port',
  toleranceSeconds: 'Tolerance in seconds',
  reference: 'Case reference',
};

interface Upload {
  file: File;
  fields: Record<string, string>;
}

function asForm({ file, fields }: Upload): { body: Record<string, never>; bodySerializer: () => FormData } {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) form.set(name, value);
  form.set('file', file);
  return { body: {}, bodySerializer: () => form };
}

/** Shows how a file is read, and lets that be corrected, before anything is looked up. */
@Component({
  selector: 'hb-request-upload',
  imports: [Field, FileDrop, FormError, Icon, MatButtonModule, ReactiveFormsModule, State],
  templateUrl: './request-upload.html',
  styles: `
    .scroll {
      max-height: 380px;
    }
    .table thead th {
      height: auto;
      padding-block: 8px;
      vertical-align: bottom;
    }
    .row > select {
      width: auto;
    }
    thead select {
      display: block;
      min-width: 140px;
      margin-top: 4px;
    }
    .table .reading {
      min-width: 300px;
      padding-block: 6px;
      white-space: normal;
    }
    .fault {
      color: var(--bad);
    }
  `,
})
export class RequestUpload {
  readonly started = output();
  protected readonly plural = plural;
  protected readonly formatEndpoint = formatEndpoint;
  protected readonly meanings = Object.entries(MEANINGS);

  /** Each change sends the file again, so text counts once its field is left. */
  protected readonly form = inject(NonNullableFormBuilder).group({
    timeZone: '',
    dateOrder: '',
    toleranceSeconds: ['', { updateOn: 'blur' }],
    sheet: ['', { updateOn: 'blur' }],
    encoding: ['', { updateOn: 'blur' }],
  });
  protected readonly order = inject(NonNullableFormBuilder).group({ reference: '' });
  protected readonly submission = new Submission(this.order);
  private readonly settings = toSignal(this.form.valueChanges, { initialValue: this.form.value });
  protected readonly zones = computed(() => zoneNames(this.settings().timeZone ?? ''));

  protected readonly file = signal<File | undefined>(undefined);
  private readonly layout = linkedSignal<unknown, { columns: Column[]; headerRow: number } | undefined>({
    source: this.file,
    computation: () => undefined,
  });

  private readonly upload = computed((): Upload | undefined => {
    const [file, layout] = [this.file(), this.layout()];
    const columns = layout?.columns.map(({ name, number }) => `${name}=${number}`).join();
    const corrections = columns ? { columns, headerRow: layout?.headerRow } : {};
    return file && { file, fields: filled({ ...this.settings(), ...corrections }) };
  });

  protected readonly preview = loadFor(
    this.upload,
    (upload, request) => body(api.POST('/api/v1/lookups/bulk/preview', { ...request, ...asForm(upload) })),
    { keep: (before, now) => before.file === now.file },
  );

  private readonly ownZone = inject(DisplayZone).name;
  /** A time with no zone is as often local as UTC, and a lone button would pass for advice. */
  protected readonly choices = computed(() => {
    const [given, timeZone] = [this.preview.value()?.choices ?? [], this.ownZone()];
    const lacksZone = given.length === 1 && given[0]?.change['timeZone'] === 'UTC';
    return lacksZone && timeZone !== 'UTC' ? [{ label: timeZone, change: { timeZone } }, ...given] : given;
  });

  /** A file that cannot be read yet is shown as it stands. */
  protected readonly table = computed(() => {
    const preview = this.preview.value();
    if (!preview) return undefined;
    const { columns, headerRow } = this.layout() ?? preview;
    const raw = preview.top
      .filter(({ number }) => number > headerRow)
      .map(({ number, cells }) => ({ row: number, cells, understood: null, error: null }));
    const rows = preview.problem === null ? preview.samples : raw;
    const headers = preview.top.find(({ number }) => number === headerRow)?.cells ?? [];
    const named = preview.problem === null ? preview.headers : headers;
    const width = Math.max(named.length, ...rows.map(({ cells }) => cells.length));
    return {
      headerRow,
      rows,
      columns: Array.from({ length: width }, (_, at) => ({
        heading: named[at] || `Column ${at + 1}`,
        meaning: columns.find(({ number }) => number === at + 1)?.name,
      })),
    };
  });

  /** What was said of one file does not hold for the next. */
  protected choose(file: File): void {
    this.form.reset();
    this.file.set(file);
  }

  protected readAs(place: number, meaning: string): void {
    const { columns = [], headerRow = 0 } = this.layout() ?? this.preview.value() ?? {};
    const others = columns.filter(({ name, number }) => name !== meaning && number !== place + 1);
    const own = meaning ? [{ name: meaning as Column['name'], number: place + 1 }] : [];
    this.layout.set({ headerRow, columns: [...others, ...own] });
  }

  protected headersIn(row: string): void {
    const { columns = [] } = this.layout() ?? this.preview.value() ?? {};
    this.layout.set({ columns, headerRow: Number(row) });
  }

  protected async start(): Promise<void> {
    const upload = this.upload();
    if (!upload || this.preview.loading()) return;
    const fields = { ...upload.fields, ...filled(this.order.getRawValue()) };
    if (await this.submission.run(() => api.POST('/api/v1/lookups/bulk', asForm({ ...upload, fields }))))
      this.started.emit();
  }
}
