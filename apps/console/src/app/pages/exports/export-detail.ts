import { Component, inject } from '@angular/core';
import { MAT_DIALOG_DATA } from '@angular/material/dialog';
import { DialogFrame } from '../../kit/dialog-frame';
import { FormatPipe } from '../../kit/format-pipe';
import { Icon } from '../../kit/icon';
import { layoutLabel, LayoutNotice } from '../../kit/layout-notice';
import { readTime } from '../../time/clock';
import { Time } from '../../time/time';
import { type ExportJob, filtersOf, titleOf } from './export-kinds';

@Component({
  selector: 'hb-export-detail',
  imports: [DialogFrame, FormatPipe, Icon, LayoutNotice, Time],
  template: `
    <hb-dialog-frame [heading]="'Export: ' + title">
      @if (job.error && !job.cancelled) {
        <p class="notice bad"><hb-icon name="error" /> {{ job.error }}</p>
      }
      <hb-layout-notice [of]="job.layout" />
      <dl class="facts">
        <dt>File</dt>
        <dd>{{ job.fileName }}</dd>
        <dt>From</dt>
        <dd><hb-time [at]="bound('from')" [absent]="job.filter['from'] ?? '—'" /></dd>
        <dt>To</dt>
        <dd><hb-time [at]="bound('to')" [absent]="job.filter['to'] ?? '—'" /></dd>
        <dt>Filters</dt>
        <dd>{{ filters || 'None' }}</dd>
        <dt>Columns</dt>
        <dd>{{ columns }}</dd>
        <dt>Its times are in</dt>
        <dd>{{ job.timeZone }}</dd>
        <dt>Case reference</dt>
        <dd>{{ job.reference ?? '—' }}</dd>
        <dt>Requested</dt>
        <dd><hb-time [at]="job.createdAt" /> by {{ job.username }}</dd>
        <dt>Finished</dt>
        <dd><hb-time [at]="job.finishedAt" /></dd>
        <dt>Kept until</dt>
        <dd><hb-time [at]="job.expiresAt" /></dd>
        <dt>Rows</dt>
        <dd>{{ job.rows | format: 'count' }}</dd>
        <dt>Size</dt>
        <dd>{{ job.bytes | format: 'bytes' }}</dd>
        <dt>SHA-256</dt>
        <dd class="mono">{{ job.sha256 ?? '—' }}</dd>
      </dl>
    </hb-dialog-frame>
  `,
})
export class ExportDetail {
  protected readonly job = inject<ExportJob>(MAT_DIALOG_DATA);
  protected readonly title = titleOf(this.job);
  protected readonly columns = this.job.layout
    ? `The layout ${layoutLabel(this.job.layout)}`
    : this.job.columns.join(', ') || 'All';
  protected readonly filters = filtersOf(this.job);

  /** A program may have spelt it in a way that only the API reads. It is then shown as it was given. */
  protected bound(name: string): number | null {
    return readTime(this.job.filter[name] ?? '', 'UTC');
  }
}
