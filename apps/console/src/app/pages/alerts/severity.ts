import { Component, input } from '@angular/core';
import type { Schemas } from '../../api/client';

export type Severity = Schemas['AlertItem']['severity'];

export const SEVERITIES = {
  critical: { label: 'Critical', tone: 'bad' },
  warning: { label: 'Warning', tone: 'warn' },
  info: { label: 'Info', tone: 'info' },
} satisfies Record<Severity, object>;

@Component({
  selector: 'hb-severity',
  template: `<span class="badge" [class]="severities[of()].tone">{{ severities[of()].label }}</span>`,
})
export class SeverityBadge {
  readonly of = input.required<Severity>();
  protected readonly severities = SEVERITIES;
}
