import { Component, computed, inject, linkedSignal } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { Router, RouterLink } from '@angular/router';
import { api, body } from '../../api/client';
import { loadFor } from '../../api/load';
import { Problem } from '../../api/problem';
import { type Query, UrlQuery } from '../../api/url-query';
import { Ranking } from '../../charts/ranking';
import { Stat } from '../../charts/stat';
import { bandwidthPlot, rankedDestinations } from '../../charts/summaries';
import { TimeChart } from '../../charts/time-chart';
import { Empty } from '../../kit/empty';
import { FormatPipe } from '../../kit/format-pipe';
import { formatRate } from '../../kit/formats';
import { Icon } from '../../kit/icon';
import { PageHeader } from '../../kit/page-header';
import { State } from '../../kit/state';
import { SESSION_COLUMNS, type SubscriberSession } from '../../records/columns';
import { DetailPanel } from '../../records/detail-panel';
import { NextStep } from '../../records/next-step';
import { RecordTable } from '../../records/record-table';
import { DisplayZone } from '../../time/display-zone';
import { type Range, rangeIn, resolveRange } from '../../time/range';
import { RangePicker } from '../../time/range-picker';
import { Ago, Time } from '../../time/time';
import { CustomerDetails } from '../customers/customer-details';

@Component({
  selector: 'hb-subscriber-page',
  imports: [
    Ago,
    CustomerDetails,
    DetailPanel,
    Empty,
    FormatPipe,
    Icon,
    MatButtonModule,
    NextStep,
    PageHeader,
    RangePicker,
    Ranking,
    RecordTable,
    RouterLink,
    Stat,
    State,
    Time,
    TimeChart,
  ],
  templateUrl: './subscriber-page.html',
})
export default class SubscriberPage {
  protected readonly query = new UrlQuery();
  private readonly zone = inject(DisplayZone);
  private readonly router = inject(Router);

  protected readonly username = computed(() => this.query.value()['username']);
  protected readonly range = computed(() => rangeIn(this.query.value(), 'now-7d'));
  protected readonly resolved = computed(() => resolveRange(this.range()));

  protected readonly subscriber = loadFor(
    () => {
      const username = this.username();
      return username === undefined
        ? undefined
        : { path: { username }, query: { ...resolveRange(this.range()), timeZone: this.zone.name() } };
    },
    (params, request) => body(api.GET('/api/v1/subscribers/{username}', { ...request, params })),
  );

  protected readonly isUnknown = computed(() => {
    const failure = this.subscriber.failure();
    return this.username() === undefined || (failure instanceof Problem && failure.status === 404);
  });

  protected readonly charts = computed(() => {
    const subscriber = this.subscriber.value();
    const search = (filter: Query): { path: string; query: Query } => ({
      path: '/search',
      query: this.searchFor(filter),
    });
    return (
      subscriber && {
        usage: bandwidthPlot(subscriber.usage),
        destinations: rankedDestinations(subscriber.topDestinations, 'bytes', search),
      }
    );
  });

  protected readonly rate = formatRate;
  protected readonly allColumns = SESSION_COLUMNS;
  protected readonly columns = SESSION_COLUMNS.filter(
    ({ key, usual }) => key !== 'username' && (usual ?? key === 'terminateCause'),
  );
  protected readonly selected = linkedSignal({
    source: this.subscriber.value,
    computation: (): SubscriberSession | null => null,
  });

  protected searchFor(filter: Query = {}): Query {
    return { ...this.range(), username: this.username(), ...filter };
  }

  protected searchDuring(step: Range | undefined): void {
    void this.router.navigate(['/search'], { queryParams: this.searchFor({ ...step }) });
  }
}
