import { Component, computed, input } from '@angular/core';
import { generate } from 'lean-qr';
import { toSvgPath } from 'lean-qr/extras/svg';

const QUIET_ZONE = 4;

/** Black on white in either theme: not every scanner reads the reverse. */
@Component({
  selector: 'hb-qr-code',
  template: `<svg role="img" aria-label="QR code" shape-rendering="crispEdges" [attr.viewBox]="drawing().box">
    <path [attr.d]="drawing().path" />
  </svg>`,
  styles:
    'svg { display: block; width: 208px; height: 208px; border: 1px solid var(--line); border-radius: var(--radius); background: #fff; fill: #000; }',
})
export class QrCode {
  readonly text = input.required<string>();

  protected readonly drawing = computed(() => {
    const code = generate(this.text());
    const side = code.size + 2 * QUIET_ZONE;
    return { path: toSvgPath(code), box: `${-QUIET_ZONE} ${-QUIET_ZONE} ${side} ${side}` };
  });
}
