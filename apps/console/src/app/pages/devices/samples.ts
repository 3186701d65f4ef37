import { Component, input } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { api, body } from '../../api/client';
import { PagedList } from '../../api/paged-list';
import { CopyButton } from '../../kit/copy-button';
import { Icon } from '../../kit/icon';
import { Paged } from '../../kit/paged';
import { Time } from '../../time/time';
import { channelName } from './device';

@Component({
  selector: 'hb-samples',
  imports: [CopyButton, Icon, MatButtonModule, Paged, Time],
  host: { class: 'card' },
  template: `
    <header>
      <h2 class="spacer">Samples of bad input</h2>
      <button type="button" matIconButton aria-label="Refresh the samples" (click)="samples.reload()">
        <hb-icon name="refresh" />
      </button>
    </header>
    <hb-paged
      [list]="samples"
      label="Samples of bad input"
      empty="No samples"
      hint="Input that cannot be read shows here, with the reason."
    >
      @for (sample of samples.items(); track $index) {
        <article>
          <div class="row">
            <span class="badge warn">{{ sample.reason }}</span>
            <p class="spacer">{{ sample.detail }}</p>
            <span class="muted"
              >{{ channelName(sample.channel) }} · <hb-time [at]="sample.receivedAt"
            /></span>
            <hb-copy label="Copy the sample" [text]="sample.content" />
          </div>
          <pre>{{ sample.content }}</pre>
        </article>
      }
    </hb-paged>
  `,
  styles:
    'article { padding: 4px 16px 12px; border-top: 1px solid var(--line); } p { min-width: 0; overflow-wrap: anywhere; }',
})
export class Samples {
  readonly deviceId = input.required<number>();
  protected readonly channelName = channelName;
  protected readonly samples = new PagedList(
    this.deviceId,
    (id, query, request) =>
      body(
        api.GET('/api/v1/devices/{id}/samples', { ...request, params: { path: { id: String(id) }, query } }),
      ),
    { size: 10 },
  );
}
