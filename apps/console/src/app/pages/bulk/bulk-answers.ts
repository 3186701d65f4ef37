import { Component, input } from '@angular/core';
import { api, body } from '../../api/client';
import { PagedList } from '../../api/paged-list';
import { formatEndpoint, plural } from '../../kit/formats';
import { Paged } from '../../kit/paged';
import { SubscriberLink } from '../../kit/subscriber-link';
import { OUTCOMES } from './verdicts';

/** The outcome of each row of a file that has ended. */
@Component({
  selector: 'hb-bulk-answers',
  imports: [Paged, SubscriberLink],
  template: `
    <hb-paged class="card" [list]="list" label="Answers">
      <table class="table">
        <thead>
          <tr>
            <th class="number">Row</th>
            <th>Verdict</th>
            <th>Subscriber</th>
            <th>Read as</th>
            <th>Remarks</th>
          </tr>
        </thead>
        <tbody>
          @for (item of list.items(); track item.row) {
            <tr>
              <td class="number">{{ item.row }}</td>
              @if ('error' in item) {
                <td><span class="badge bad">Error</span></td>
                <td colspan="3" class="words">{{ item.error }}</td>
              } @else {
                <td>
                  @if (item.verdict !== 'identified') {
                    <span class="badge" [class]="outcomes[item.verdict].tone">{{
                      outcomes[item.verdict].label
                    }}</span>
                  } @else if (item.candidates[0]?.certain) {
                    <span class="badge good">Identified</span>
                  } @else {
                    <span class="badge warn">Not certain</span>
                  }
                </td>
                <td>
                  @if (item.verdict === 'identified') {
                    <hb-subscriber [name]="item.candidates[0]?.username ?? null" [during]="item.time" />
                  } @else if (item.verdict === 'ambiguous') {
                    <span class="muted">{{ plural(item.candidates.length, 'possible holder') }}</span>
                  }
                </td>
                <td class="words">
                  <p class="mono">{{ formatEndpoint(item.understood.ip, item.understood.port) }}</p>
                  <p class="muted small">{{ item.understood.localTime }}</p>
                </td>
                <td class="words small">
                  {{ item.coverage.explanation?.message }}
                  @for (warning of item.warnings; track $index) {
                    <p>{{ warning.message }}</p>
                  }
                </td>
              }
            </tr>
          }
        </tbody>
      </table>
    </hb-paged>
  `,
  styles: '.table .words { min-width: 240px; padding-block: 6px; white-space: normal; }',
})
export class BulkAnswers {
  readonly of = input.required<string>();
  protected readonly outcomes = OUTCOMES;
  protected readonly plural = plural;
  protected readonly formatEndpoint = formatEndpoint;
  protected readonly list = new PagedList(
    this.of,
    (id, query, request) =>
      body(api.GET('/api/v1/lookups/bulk/{id}', { ...request, params: { path: { id }, query } })),
    { keep: false },
  );
}
