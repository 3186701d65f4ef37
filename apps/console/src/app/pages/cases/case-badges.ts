import { Component, input } from '@angular/core';
import type { Schemas } from '../../api/client';

export type Case = Schemas['CaseItem'];

@Component({
  selector: 'hb-case-badges',
  host: { class: 'row' },
  template: `
    <span class="badge" [class.info]="of().status === 'open'">{{
      of().status === 'open' ? 'Open' : 'Closed'
    }}</span>
    @if (of().overdue) {
      <span class="badge warn">Overdue</span>
    }
    @if (of().flagged) {
      <span class="badge bad">Answer changed</span>
    }
  `,
})
export class CaseBadges {
  readonly of = input.required<Case>();
}
