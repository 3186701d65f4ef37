import { Component, input } from '@angular/core';
import type { Schemas } from '../../api/client';
import { FormatPipe } from '../../kit/format-pipe';

type Share = Schemas['NatRulePreview']['shares'][number] & { rule?: string; realm?: string };

/** Private addresses, each with its public address and ports. */
@Component({
  selector: 'hb-shares',
  imports: [FormatPipe],
  template: `
    <div class="scroll" role="region" tabindex="0" [attr.aria-label]="label()">
      <table class="table">
        <thead>
          <tr>
            <th>Private address</th>
            <th>Public address</th>
            <th>Ports</th>
            <th>Protocol</th>
            @if (of()[0]?.rule) {
              <th>Rule</th>
              <th>Realm</th>
            }
          </tr>
        </thead>
        <tbody>
          @for (share of of(); track $index) {
            <tr>
              <td class="mono">{{ share.privateIp }}</td>
              <td class="mono">{{ share.publicIp }}</td>
              <td class="mono">{{ share.firstPort }}–{{ share.lastPort }}</td>
              <td>{{ share.protocol === null ? 'TCP and UDP' : (share.protocol | format: 'protocol') }}</td>
              @if (share.rule) {
                <td>{{ share.rule }}</td>
                <td>{{ share.realm }}</td>
              }
            </tr>
          }
        </tbody>
      </table>
    </div>
  `,
  styles: ':host { display: block; } .scroll { max-height: 280px; }',
})
export class Shares {
  readonly of = input.required<Share[]>();
  readonly label = input.required<string>();
}
