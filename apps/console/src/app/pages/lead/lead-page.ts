import { Component, inject, signal } from '@angular/core';
import { takeUntilDestroyed } from '@angular/core/rxjs-interop';
import {
  type FormControl,
  type FormGroup,
  NonNullableFormBuilder,
  ReactiveFormsModule,
  Validators,
} from '@angular/forms';
import { MatButtonModule } from '@angular/material/button';
import { api, body, type Schemas } from '../../api/client';
import { filled } from '../../api/url-query';
import { Field } from '../../kit/field';
import { formatEndpoint, plural } from '../../kit/formats';
import { Icon } from '../../kit/icon';
import { PageHeader } from '../../kit/page-header';
import { FormError, Submission } from '../../kit/submission';
import { SubscriberLink } from '../../kit/subscriber-link';
import { unlessEdited } from '../../kit/unless-edited';
import { zoneNames } from '../../time/display-zone';

type Sighting = FormGroup<Record<'ip' | 'time' | 'destinationIp', FormControl<string>>>;

@Component({
  selector: 'hb-lead-page',
  imports: [Field, FormError, Icon, MatButtonModule, PageHeader, ReactiveFormsModule, SubscriberLink],
  templateUrl: './lead-page.html',
  styles: `
    .sighting {
      display: grid;
      grid-template-columns: 1fr 1.4fr 1fr auto;
      gap: 12px;
      align-items: start;
    }
    .sighting button {
      margin-top: 22px;
    }
    .badge + .badge {
      margin-left: 4px;
    }
    .lead {
      border: 2px dashed var(--warn);
    }
    .table .words {
      min-width: 220px;
      padding-block: 6px;
      white-space: normal;
    }
  `,
})
export default class LeadPage {
  private readonly forms = inject(NonNullableFormBuilder);
  protected readonly plural = plural;
  protected readonly formatEndpoint = formatEndpoint;
  protected readonly zones = zoneNames();
  protected readonly form = this.forms.group({
    sightings: this.forms.array<Sighting>([]),
    timeZone: '',
    dateOrder: '',
    toleranceSeconds: '',
    reference: '',
  });
  protected readonly sightings = this.form.controls.sightings;
  protected readonly submission = new Submission(this.form);
  protected readonly lead = signal<Schemas['RankedLead'] | null>(null);

  constructor() {
    this.add();
    this.add();
    // A lead must not stand beside sightings that it was not made from.
    this.form.valueChanges.pipe(takeUntilDestroyed()).subscribe(() => this.lead.set(null));
  }

  protected add(): void {
    this.sightings.push(
      this.forms.group({ ip: ['', Validators.required], time: ['', Validators.required], destinationIp: '' }),
    );
  }

  protected find(): void {
    void this.submission.run(async () =>
      this.lead.set(
        await unlessEdited(
          () => this.question(),
          (question) => body(api.POST('/api/v1/lookups/leads', { body: question })),
        ),
      ),
    );
  }

  private question(): Schemas['LeadQuestion'] {
    const { sightings, reference, ...shared } = this.form.getRawValue();
    return {
      sightings: sightings.map(({ ip, time, ...own }) => ({ ip, time, ...filled({ ...own, ...shared }) })),
      ...filled({ reference }),
    };
  }
}
