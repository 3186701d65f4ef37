import { Component, computed, effect, inject, linkedSignal, untracked } from '@angular/core';
import { FormControl, FormRecord, ReactiveFormsModule } from '@angular/forms';
import { MatButtonModule } from '@angular/material/button';
import { api, body } from '../../api/client';
import { load } from '../../api/load';
import { PagedList } from '../../api/paged-list';
import { Problem } from '../../api/problem';
import { filled, UrlQuery } from '../../api/url-query';
import { Empty } from '../../kit/empty';
import type { ExportRequest } from '../../kit/export-dialog';
import { Feedback } from '../../kit/feedback';
import { Field } from '../../kit/field';
import { Icon } from '../../kit/icon';
import { PageHeader } from '../../kit/page-header';
import { Paged } from '../../kit/paged';
import { refusedAtField } from '../../kit/submission';
import { DetailPanel } from '../../records/detail-panel';
import { NextStep } from '../../records/next-step';
import { RecordTable } from '../../records/record-table';
import { Session } from '../../session/session';
import { DisplayZone } from '../../time/display-zone';
import { describeRange, type Range, rangeIn, resolveRange } from '../../time/range';
import { RangePicker } from '../../time/range-picker';
import { ChosenColumns, ColumnChoice } from './column-choice';
import { type Kind, kindNamed, KINDS, type Row, USUAL_RANGE } from './kinds';
import { SavedSearches } from './saved-searches';

@Component({
  selector: 'hb-search-page',
  imports: [
    ColumnChoice,
    DetailPanel,
    Empty,
    Field,
    Icon,
    MatButtonModule,
    NextStep,
    Paged,
    PageHeader,
    RangePicker,
    ReactiveFormsModule,
    RecordTable,
    SavedSearches,
  ],
  templateUrl: './search-page.html',
  styles: `
    header {
      padding-block: 12px;
    }
    .fields {
      grid-template-columns: repeat(auto-fill, minmax(max(150px, (100% - 61px) / 6), 1fr));
    }
  `,
})
export default class SearchPage {
  protected readonly session = inject(Session);
  protected readonly query = new UrlQuery();
  private readonly feedback = inject(Feedback);
  private readonly zone = inject(DisplayZone);
  private readonly chosen = inject(ChosenColumns);

  protected readonly kinds = Object.values(KINDS);
  protected readonly kind = computed(() => kindNamed(this.query.value()['kind']));
  protected readonly range = computed(() => rangeIn(this.query.value(), USUAL_RANGE));
  protected readonly columns = computed(() => this.chosen.of(this.kind()));

  protected readonly form = new FormRecord(
    Object.fromEntries(
      this.kinds
        .flatMap(({ filters }) => filters)
        .map(({ name }) => [name, new FormControl('', { nonNullable: true })]),
    ),
  );
  protected readonly showsAll = linkedSignal(() =>
    this.kind().filters.some(({ name, first }) => !first && this.query.value()[name]),
  );
  /** With any that the API asks for, as it may for the case reference. */
  protected readonly filters = computed((): Kind['filters'] => {
    const failure = this.results.page.failure();
    const refused = failure instanceof Problem ? failure.field : undefined;
    return this.kind().filters.filter(({ name, first }) => first || this.showsAll() || name === refused);
  });

  /** Filters that a link brought and the form has no field for. They must not narrow the result unseen. */
  protected readonly unlisted = computed(() => {
    const { kind, from, to, ...given } = this.query.value();
    return Object.entries(given).filter(
      ([name]) => !this.kind().filters.some((filter) => filter.name === name),
    );
  });

  protected readonly options = load((request) => body(api.GET('/api/v1/search/options', request)));
  protected readonly suggestions = computed((): Record<string, string[] | undefined> => ({
    protocol: ['tcp', 'udp', 'icmp'],
    destination: this.options.value()?.destinations,
    destinationCategory: this.options.value()?.categories,
  }));

  /**
   * The search on show, with "now" fixed, so that its pages and its export agree. Merely opening the page reads nobody's
   * data. A filter that this kind lacks is passed on for the API to refuse, as dropping it would widen the search.
   */
  protected readonly search = computed(() => {
    const { kind: _, ...given } = this.query.value();
    return Object.keys(given).length === 0
      ? undefined
      : { kind: this.kind(), filter: { ...filled(given), ...resolveRange(this.range()) } };
  });

  protected readonly results = new PagedList(
    this.search,
    ({ kind, filter }, paging, request) => kind.fetch({ ...filter, ...paging }, request),
    { keep: false },
  );
  protected readonly selected = linkedSignal({
    source: this.results.items,
    computation: (): Row | null => null,
  });
  protected readonly searchedRange = computed(() =>
    describeRange(this.search()?.filter ?? this.range(), this.zone.name()),
  );

  constructor() {
    effect(() => {
      const query = this.query.value();
      untracked(() => this.form.reset(filled(query)));
    });
  }

  protected readonly isRefusedAtField = refusedAtField(this.form, this.results.page, (field) =>
    this.filters().some(({ name }) => name === field),
  );

  protected run(range: Range = this.range(), kind: Kind = this.kind()): void {
    const typed = this.form.getRawValue();
    const filter = Object.fromEntries(kind.filters.map(({ name }) => [name, typed[name]?.trim()]));
    // A user name may really begin or end with a space, so one that came with the URL is left as it is.
    const username =
      typed['username'] === this.query.value()['username'] ? typed['username'] : filter['username'];
    this.query.set({ kind: kind.name, ...range, ...filter, username });
  }

  protected switchTo(kind: Kind): void {
    if (this.search() || Object.values(this.form.getRawValue()).some(Boolean)) this.run(this.range(), kind);
    else this.query.set({ kind: kind.name });
  }

  protected async export(): Promise<void> {
    const search = this.search();
    if (!search) return;
    const request: ExportRequest = {
      kind: search.kind.name,
      filter: search.filter,
      about: `Every page of this search: ${search.kind.name} from ${this.searchedRange()}.`,
      columns: [...new Set(this.columns().flatMap(({ fields }) => fields))],
    };
    await this.feedback.open((await import('../../kit/export-dialog')).ExportDialog, request);
  }
}
