import { Component } from '@angular/core';
import { api, body } from '../../api/client';
import { load } from '../../api/load';
import { CopyButton } from '../../kit/copy-button';
import { DialogFrame } from '../../kit/dialog-frame';
import { State } from '../../kit/state';
import { Time } from '../../time/time';

@Component({
  selector: 'hb-signing-key-dialog',
  imports: [CopyButton, DialogFrame, State, Time],
  template: `
    <hb-dialog-frame heading="Signing key">
      <p>
        Give requesters this public key or its fingerprint, apart from any report. With it,
        <code>hummingbird verify</code> shows that a report is yours and unchanged.
      </p>
      <hb-state [of]="keys">
        <div class="stack">
          @for (key of keys.value()?.items; track key.fingerprint) {
            <dl class="facts">
              <dt>{{ $first ? 'In use since' : 'Replaced, made' }}</dt>
              <dd><hb-time [at]="key.createdAt" /></dd>
              <dt>Fingerprint</dt>
              <dd>
                <span class="mono small">{{ key.fingerprint }}</span>
                <hb-copy label="Copy the fingerprint" [text]="key.fingerprint" />
              </dd>
              <dt>Public key</dt>
              <dd>
                <span class="mono small pem">{{ key.publicKey.trim() }}</span>
                <hb-copy label="Copy the public key" [text]="key.publicKey" />
              </dd>
            </dl>
          }
        </div>
      </hb-state>
    </hb-dialog-frame>
  `,
  styles: `
    dl {
      align-items: center;
    }
    dd {
      display: flex;
      align-items: center;
      justify-content: space-between;
    }
    .pem {
      white-space: pre-wrap;
    }
  `,
})
export class KeyDialog {
  protected readonly keys = load((request) => body(api.GET('/api/v1/evidence/keys', request)));
}
