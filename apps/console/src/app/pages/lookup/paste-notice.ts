import { Component, inject, output, signal } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { MatButtonModule } from '@angular/material/button';
import { api, body, type Schemas } from '../../api/client';
import { filled, type Query } from '../../api/url-query';
import { Field } from '../../kit/field';
import { formatEndpoint } from '../../kit/formats';
import { Icon } from '../../kit/icon';
import { FormError, Submission } from '../../kit/submission';

type Notice = Schemas['NoticeReading'];
type Sighting = Notice['sightings'][number];

const KINDS: Record<Notice['kind'], string> = {
  acns: 'an ACNS notice',
  'x-arf': 'an X-ARF report',
  xarf: 'an XARF report',
  text: 'plain text',
};

/** Proposes the fields of a look-up. Asking is left to the person, who has checked them. */
@Component({
  selector: 'hb-paste-notice',
  imports: [Field, FormError, Icon, MatButtonModule, ReactiveFormsModule],
  template: `
    <form class="card padded stack tight" aria-label="Notice" [formGroup]="form" (ngSubmit)="read()">
      <hb-field label="Notice, letter or log lines">
        <textarea class="mono" rows="6" formControlName="text" spellcheck="false"></textarea>
      </hb-field>
      <hb-form-error [of]="submission" />
      <div class="row"><button matButton="outlined">Fill in the form</button></div>
      @if (notice(); as notice) {
        <p class="notice info" role="status">
          <hb-icon name="info" />
          Read as {{ kinds[notice.kind] }}{{ notice.requester ? ' from ' + notice.requester : '' }}. Check the
          fields below against it, then look up.
        </p>
        @for (note of notice.notes; track note) {
          <p class="notice warn"><hb-icon name="alert" /> {{ note }}</p>
        }
        @if (notice.sightings.length > 1) {
          <div class="row" role="group" aria-label="Sightings">
            @for (sighting of notice.sightings; track $index) {
              <button type="button" matButton="outlined" (click)="propose(notice, sighting)">
                {{ endpoint(sighting.ip, sighting.port) }} {{ sighting.time }}
              </button>
            }
          </div>
        }
      }
    </form>
  `,
})
export class PasteNotice {
  readonly proposed = output<Query>();
  protected readonly form = inject(NonNullableFormBuilder).group({ text: ['', Validators.required] });
  protected readonly submission = new Submission(this.form);
  protected readonly notice = signal<Notice | null>(null);
  protected readonly kinds = KINDS;
  protected readonly endpoint = formatEndpoint;

  protected read(): void {
    this.notice.set(null);
    void this.submission.run(async () => {
      const notice = await body(api.POST('/api/v1/lookups/notices', { body: this.form.getRawValue() }));
      this.notice.set(notice);
      const [only, another] = notice.sightings;
      if (only && !another) this.propose(notice, only);
    });
  }

  protected propose({ reference }: Notice, sighting: Sighting): void {
    this.proposed.emit(filled({ ...sighting, reference }));
  }
}
