import { Component, inject } from '@angular/core';
import { MAT_DIALOG_DATA } from '@angular/material/dialog';
import { DialogFrame } from '../../kit/dialog-frame';
import { FormatPipe } from '../../kit/format-pipe';
import { Time } from '../../time/time';
import { type AuditEntry, OUTCOMES } from './audit-filters';

@Component({
  selector: 'hb-entry-dialog',
  imports: [DialogFrame, FormatPipe, Time],
  template: `
    <hb-dialog-frame [heading]="'Audit entry ' + entry.id">
      <dl class="facts">
        <dt>Action</dt>
        <dd>
          <b>{{ entry.action }}</b><span class="badge" [class]="outcome.tone">{{ outcome.label }}</span>
        </dd>
        <dt>Time</dt>
        <dd><hb-time [at]="entry.at" /></dd>
        <dt>User</dt>
        <dd>
          <bdi>{{ entry.username }}</bdi>
          @if (entry.apiKey) {
            , with the API key “{{ entry.apiKey }}”
          }
        </dd>
        <dt>Client address</dt>
        <dd class="mono">{{ entry.address ?? '—' }}</dd>
        <dt>Case reference</dt>
        <dd>{{ entry.reference ?? '—' }}</dd>
        <dt>Target</dt>
        <dd>{{ entry.target ?? '—' }}</dd>
        <dt>Results</dt>
        <dd>{{ entry.resultCount | format: 'count' }}</dd>
        <dt>Parameters</dt>
        <dd>
          <pre>{{ parameters }}</pre>
        </dd>
        <dt>Hash</dt>
        <dd class="mono muted">{{ entry.hash }}</dd>
        <dt>Previous hash</dt>
        <dd class="mono muted">{{ entry.previousHash }}</dd>
      </dl>
    </hb-dialog-frame>
  `,
  styles: '.badge { margin-left: 8px; }',
})
export class EntryDialog {
  protected readonly entry = inject<AuditEntry>(MAT_DIALOG_DATA);
  protected readonly outcome = OUTCOMES[this.entry.outcome];
  protected readonly parameters = JSON.stringify(this.entry.parameters, null, 2);
}
