import { Component, inject, input } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { api, body } from '../../api/client';
import { PagedList } from '../../api/paged-list';
import { CopyButton } from '../../kit/copy-button';
import { FormatPipe } from '../../kit/format-pipe';
import { Icon } from '../../kit/icon';
import { Paged } from '../../kit/paged';
import { Session } from '../../session/session';
import { Time } from '../../time/time';
import { titleOf } from '../exports/export-kinds';
import { Holds } from '../storage/holds';
import { DISCLOSURES, downloadReport } from './report-dialog';

/** A case's reports, files of requests, exports and holds. */
@Component({
  selector: 'hb-case-records',
  imports: [CopyButton, FormatPipe, Holds, Icon, MatButtonModule, Paged, Time],
  host: { class: 'stack' },
  templateUrl: './case-records.html',
})
export class CaseRecords {
  readonly id = input.required<string>();
  readonly reference = input.required<string>();
  /** The reports are read again when the flag moves, as one may have become outdated. */
  readonly unreviewed = input.required<number>();
  protected readonly session = inject(Session);
  protected readonly disclosures = DISCLOSURES;
  protected readonly download = downloadReport;
  protected readonly titleOf = titleOf;

  protected readonly reports = new PagedList(
    () => ({ id: this.id(), unreviewed: this.unreviewed() }),
    ({ id }, query, request) =>
      body(api.GET('/api/v1/cases/{id}/reports', { ...request, params: { path: { id }, query } })),
    { size: 10 },
  );
  protected readonly files = new PagedList(
    this.id,
    (id, query, request) =>
      body(api.GET('/api/v1/cases/{id}/files', { ...request, params: { path: { id }, query } })),
    { size: 10 },
  );
  protected readonly exported = new PagedList(
    this.id,
    (id, query, request) =>
      body(api.GET('/api/v1/cases/{id}/exports', { ...request, params: { path: { id }, query } })),
    { size: 10 },
  );
}
