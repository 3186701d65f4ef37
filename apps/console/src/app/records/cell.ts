import { Component, inject, input } from '@angular/core';
import { SubscriberLink } from '../kit/subscriber-link';
import { wallClock } from '../time/clock';
import { DisplayZone } from '../time/display-zone';
import { Time } from '../time/time';
import type { Cell } from './columns';

@Component({
  selector: 'hb-cell',
  imports: [SubscriberLink, Time],
  template: `
    @let cell = of();
    @if (cell.as === 'time') {
      <hb-time
        [at]="cell.at"
        [absent]="cell.absent"
        [format]="brief() && onOneDay(cell.since, cell.at) ? 'HH:mm:ss' : undefined"
      />
    } @else if (cell.as === 'subscriber') {
      <hb-subscriber [name]="cell.name" [during]="cell.at" [tabStop]="!brief()" />
    } @else if (cell.as === 'online') {
      <span class="badge good"><i class="dot"></i>{{ cell.text }}</span>
    } @else if (cell.text === null) {
      <span class="muted">—</span>
    } @else {
      <bdi [class.mono]="cell.as === 'mono'">{{ cell.text }}</bdi>
    }
  `,
})
export class CellView {
  readonly of = input.required<Cell>();
  /** As in a table. */
  readonly brief = input(false);
  private readonly zone = inject(DisplayZone);

  protected onOneDay(...times: (string | null | undefined)[]): boolean {
    const [first, second] = times.map((at) => at && wallClock(at, this.zone.name(), 'yyyy-MM-dd'));
    return first === second;
  }
}
