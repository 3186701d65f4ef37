import { Component, computed, inject, input, signal } from '@angular/core';
import { Router, RouterLink } from '@angular/router';
import { api, body } from '../../api/client';
import { type Loaded, loadFor, type RequestOptions } from '../../api/load';
import type { Query } from '../../api/url-query';
import { type Ranked, Ranking } from '../../charts/ranking';
import { Stat } from '../../charts/stat';
import { bandwidthPlot, type Measure, measured, plotOf, rankedDestinations } from '../../charts/summaries';
import { TimeChart } from '../../charts/time-chart';
import { FormatPipe } from '../../kit/format-pipe';
import { formatBytes, formatCompact, formatCount, formatPercent, formatRate } from '../../kit/formats';
import { State } from '../../kit/state';
import { Session } from '../../session/session';
import { DAY, iso, millisOf } from '../../time/clock';
import { DisplayZone } from '../../time/display-zone';
import { type Range, resolveRange } from '../../time/range';
import { WeekMap } from './week-map';

type Asked = Range & { timeZone: string };

/** The share of an address's ports at which it deserves a look, and at which it is running out. */
const [BUSY, NEARLY_FULL] = [0.6, 0.85];

/** A shorter range would leave most of the week blank. */
function atLeastAWeek(query: Asked): Asked {
  const weekBefore = millisOf(query.to) - 7 * DAY;
  return millisOf(query.from) > weekBefore ? { ...query, from: iso(weekBefore) } : query;
}

/** The dashboard's figures and charts. Its content stands beside the first chart. */
@Component({
  selector: 'hb-usage',
  imports: [FormatPipe, Ranking, RouterLink, Stat, State, TimeChart, WeekMap],
  templateUrl: './usage.html',
  styles: `
    .tiles a {
      border-radius: var(--radius);
      text-decoration: none;
    }
    .tiles a[href]:hover hb-stat {
      border-color: var(--accent);
    }
    .card.whole {
      grid-column: 1 / -1;
    }
    hb-ranking + hb-ranking {
      margin-top: 10px;
      padding-top: 10px;
      border-top: 1px solid var(--line);
    }
  `,
})
export class Usage {
  readonly range = input.required<Range>();
  readonly refreshSeconds = input.required<number>();
  readonly hasAside = input.required<boolean>();
  private readonly session = inject(Session);
  private readonly zone = inject(DisplayZone);
  private readonly router = inject(Router);
  protected readonly formats = { rate: formatRate, compact: formatCompact };
  protected readonly by = signal<Measure>('bytes');
  protected readonly measures = [
    { by: 'bytes', label: 'Traffic' },
    { by: 'connections', label: 'Count' },
  ] as const;

  protected readonly bandwidth = this.summary((query, request) =>
    body(
      api.GET('/api/v1/summaries/bandwidth', {
        ...request,
        params: { query: { ...query, compare: 'true' } },
      }),
    ),
  );
  protected readonly online = this.summary((query, request) =>
    body(
      api.GET('/api/v1/summaries/online', { ...request, params: { query: { ...query, compare: 'true' } } }),
    ),
  );
  protected readonly rate = this.summary((query, request) =>
    body(
      api.GET('/api/v1/summaries/connection-rate', {
        ...request,
        params: { query: { ...query, compare: 'true' } },
      }),
    ),
  );
  protected readonly subscribers = this.summary((query, request) =>
    body(api.GET('/api/v1/summaries/top-subscribers', { ...request, params: { query } })),
  );
  protected readonly destinations = this.summary(
    async (query, request, by) => ({
      by,
      ...(await body(
        api.GET('/api/v1/summaries/top-destinations', { ...request, params: { query: { ...query, by } } }),
      )),
    }),
    this.by,
  );
  protected readonly protocols = this.summary(async (asked, request, by) => {
    const [protocols, ports] = await Promise.all([
      body(
        api.GET('/api/v1/summaries/protocols', {
          ...request,
          params: { query: { ...asked, by, limit: '3' } },
        }),
      ),
      body(
        api.GET('/api/v1/summaries/top-ports', {
          ...request,
          params: { query: { ...asked, by, limit: '6' } },
        }),
      ),
    ]);
    return { by, protocols, ports };
  }, this.by);
  protected readonly week = this.summary((query, request) =>
    body(api.GET('/api/v1/summaries/weekly-pattern', { ...request, params: { query: atLeastAWeek(query) } })),
  );
  protected readonly pool = this.summary((query, request) =>
    body(api.GET('/api/v1/summaries/port-use', { ...request, params: { query: { ...query, limit: '8' } } })),
  );

  protected readonly bandwidthPlot = shown(this.bandwidth, bandwidthPlot);
  protected readonly onlinePlot = shown(this.online, (summary) =>
    plotOf(summary, [{ name: 'Online', colour: 'blue', of: (point) => point.online }]),
  );
  protected readonly ratePlot = shown(this.rate, (summary) =>
    plotOf(summary, [{ name: 'Per second', colour: 'amber', of: (point) => point.perSecond }]),
  );

  protected readonly topSubscribers = shown(this.subscribers, ({ items }) =>
    items.map(({ username, bytes, share }) => ({
      label: username,
      amount: bytes,
      value: formatBytes(bytes),
      note: formatPercent(share),
      link: this.link({ username }, '/subscriber'),
    })),
  );
  protected readonly topDestinations = shown(this.destinations, (summary) =>
    rankedDestinations(summary, summary.by, (filter) => this.link(filter)),
  );
  protected readonly topProtocols = shown(this.protocols, ({ protocols, by }) =>
    protocols.items.map((item) => ({
      label: item.label,
      ...measured(item, by),
      link: this.link({ protocol: String(item.protocol) }),
    })),
  );
  protected readonly topPorts = shown(this.protocols, ({ ports, by }) =>
    ports.items.map((item) => ({
      label: item.label,
      ...measured(item, by),
      link: this.link({ protocol: String(item.protocol), destinationPort: String(item.port) }),
    })),
  );
  protected readonly busiestAddresses = shown(this.pool, ({ items }) =>
    items.map(({ publicIp, peakPorts, peakShare }) => ({
      label: publicIp,
      mono: true,
      amount: peakShare,
      value: formatCount(peakPorts),
      note: formatPercent(peakShare),
      tone: peakShare >= NEARLY_FULL ? 'bad' : peakShare >= BUSY ? 'warn' : undefined,
      link: this.link({ publicIp }),
    })),
  );

  /** Null for a user who may not search. */
  protected link(filter: Query, path = '/search'): Ranked['link'] {
    return this.session.can('search.run') ? { path, query: { ...this.range(), ...filter } } : null;
  }

  protected search(kind: string, during: Range | undefined): void {
    const link = this.link({ kind, ...during });
    if (link) void this.router.navigate([link.path], { queryParams: link.query });
  }

  /** "Now" is taken at each fetch, so that a refresh moves the range on. */
  private summary<Value>(
    fetch: (query: Asked, request: RequestOptions, by: Measure) => Promise<Value>,
    by = (): Measure => 'bytes',
  ): Loaded<Value, { range: Range; timeZone: string; by: Measure }> {
    return loadFor(
      () => ({ range: this.range(), timeZone: this.zone.name(), by: by() }),
      ({ range, timeZone, by }, request) => fetch({ ...resolveRange(range), timeZone }, request, by),
      { keep: true, every: () => (this.range().to === 'now' ? this.refreshSeconds() : 0) },
    );
  }
}

const shown = <Value, Shown>(
  { value }: { value: () => Value | undefined },
  show: (value: Value) => Shown,
): (() => Shown | undefined) =>
  computed(() => {
    const loaded = value();
    return loaded === undefined ? undefined : show(loaded);
  });
