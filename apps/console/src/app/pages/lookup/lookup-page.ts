import {
  afterNextRender,
  Component,
  computed,
  effect,
  type ElementRef,
  inject,
  linkedSignal,
  signal,
  untracked,
  viewChild,
} from '@angular/core';
import { toSignal } from '@angular/core/rxjs-interop';
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { MatButtonModule } from '@angular/material/button';
import { RouterLink } from '@angular/router';
import { api, body } from '../../api/client';
import { loadFor } from '../../api/load';
import { Problem } from '../../api/problem';
import { filled, type Query, UrlQuery } from '../../api/url-query';
import { Empty } from '../../kit/empty';
import { Field } from '../../kit/field';
import { Icon } from '../../kit/icon';
import { PageHeader } from '../../kit/page-header';
import { State } from '../../kit/state';
import { refusedAtField, Submission } from '../../kit/submission';
import { Session } from '../../session/session';
import { DisplayZone, zoneNames } from '../../time/display-zone';
import { CustomerDetails } from '../customers/customer-details';
import { EvidenceBar } from '../cases/evidence-bar';
import { Chain } from './chain';
import { PasteNotice } from './paste-notice';
import { PortTimeline } from './port-timeline';
import { Verdict } from './verdict';
import type { Question } from './verdict-words';

const SELDOM_NEEDED = [
  'protocol',
  'destinationIp',
  'destinationPort',
  'toleranceSeconds',
  'until',
  'dateOrder',
];

@Component({
  selector: 'hb-lookup-page',
  imports: [
    Chain,
    CustomerDetails,
    Empty,
    EvidenceBar,
    Field,
    Icon,
    MatButtonModule,
    PageHeader,
    PasteNotice,
    PortTimeline,
    ReactiveFormsModule,
    RouterLink,
    State,
    Verdict,
  ],
  templateUrl: './lookup-page.html',
  styleUrl: './lookup-page.css',
})
export default class LookupPage {
  protected readonly query = new UrlQuery();
  protected readonly session = inject(Session);
  private readonly zone = inject(DisplayZone);
  private readonly addressInput = viewChild.required<ElementRef<HTMLElement>>('address');

  protected readonly form = inject(NonNullableFormBuilder).group({
    ip: ['', Validators.required],
    port: '',
    time: ['', Validators.required],
    timeZone: '',
    reference: '',
    protocol: '',
    destinationIp: '',
    destinationPort: '',
    toleranceSeconds: '',
    until: '',
    dateOrder: '',
  });
  private readonly submission = new Submission(this.form);
  protected readonly showsMore = signal(false);
  protected readonly showsPaste = signal(false);
  /** With no port, an answer names many who have nothing to do with the request. They are shown only on purpose. */
  protected readonly mostShown = computed(() => {
    const { understood, candidates } = this.result.value()?.answer ?? {};
    return this.moreShown() + (understood?.port === null && (candidates?.length ?? 0) > 1 ? 0 : 5);
  });
  protected readonly moreShown = linkedSignal({ source: this.query.value, computation: () => 0 });
  protected readonly zones = computed(() =>
    zoneNames(this.zone.name(), this.query.value()['timeZone'] ?? ''),
  );

  /** Only what the URL says: a link must mean the same instant to everyone who opens it. */
  private readonly question = computed((): Question | undefined => {
    const query = this.query.value();
    const { ip, time, ...rest } = filled(
      Object.fromEntries(Object.keys(this.form.controls).map((name) => [name, query[name]])),
    );
    return ip && time ? { ip, time, ...rest } : undefined;
  });

  protected readonly result = loadFor(this.question, async (question, request) => ({
    question,
    answer: await body(api.POST('/api/v1/lookups', { ...request, body: question })),
  }));

  private readonly typed = toSignal(this.form.valueChanges, { initialValue: this.form.value });
  /** As after pasting the next notice: the name on show must not be taken for the answer to what the form now says. */
  protected readonly isEdited = computed(() => {
    const [asked, typed] = [filled(this.question() ?? {}), filled(this.typed())];
    return Object.keys({ ...asked, ...typed }).some((name) => asked[name] !== typed[name]);
  });

  constructor() {
    effect(() => {
      const query = this.query.value();
      untracked(() => this.form.reset({ timeZone: query['time'] ? '' : this.zone.name(), ...query }));
      if (SELDOM_NEEDED.some((name) => query[name])) this.showsMore.set(true);
    });
    afterNextRender(() => this.question() ?? this.addressInput().nativeElement.focus());
  }

  protected readonly isRefusedAtField = refusedAtField(this.form, this.result);

  protected readonly readings = computed(() => {
    const failure = this.result.failure();
    return (failure instanceof Problem && failure.choices) || [];
  });

  /** A notice's time is in the sender's zone, so ours is not filled in for it. */
  protected propose(fields: Query): void {
    this.form.reset({ reference: this.form.controls.reference.value, ...fields, timeZone: '' });
    if (SELDOM_NEEDED.some((name) => fields[name])) this.showsMore.set(true);
  }

  protected ask(): void {
    void this.submission.run(() => Promise.resolve(this.query.set(this.form.getRawValue())));
  }

  protected print(): void {
    window.print();
  }
}
