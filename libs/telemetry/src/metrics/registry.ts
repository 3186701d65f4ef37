import { createRequire } from 'node:module';
import type * as Prometheus from 'prom-client';
import { SECOND } from '#libs/domain';
import { impatient } from '../within';

// The whole of prom-client takes some 60 ms to load, so all but these two classes waits for the first scrape.
const load = createRequire(__filename);
const Counter = load('prom-client/lib/counter') as typeof Prometheus.Counter;
const Histogram = load('prom-client/lib/histogram') as typeof Prometheus.Histogram;

const PATIENCE = 2 * SECOND;

export type Labels = Partial<Record<string, string | number>>;

/** One metric with its series, as prom-client gives it. It is plain data, so an app can hand it to `up`. */
export interface MetricFamily {
  name: string;
  help: string;
  type: unknown;
  values: { labels: Labels; value: number }[];
}

/** A metric that is read off some state at each scrape. It is a counter if its name ends in `_total`. */
export interface Reading<State> {
  name: string;
  help: string;
  /** What is undefined is not known, and has no series. */
  of(state: State): number | undefined | [Labels, number | undefined][];
}

const sources: (() => Promise<MetricFamily[]>)[] = [];

export function counter<Label extends string>(
  name: string,
  help: string,
  labelNames: Label[],
): Prometheus.Counter<Label> {
  const metric = new Counter({ name, help, labelNames, registers: [] });
  sources.push(async () => [await metric.get()]);
  return metric;
}

export function histogram<Label extends string>(
  name: string,
  help: string,
  labelNames: Label[],
  buckets: number[],
): Prometheus.Histogram<Label> {
  const metric = new Histogram({ name, help, labelNames, buckets, registers: [] });
  sources.push(async () => [await metric.get()]);
  return metric;
}

export function familyOf<State>(reading: Reading<State>, state: State): MetricFamily {
  const { name, help } = reading;
  const read = reading.of(state);
  const series = Array.isArray(read) ? read : [[{}, read] as const];
  return {
    name,
    help,
    type: name.endsWith('_total') ? 'counter' : 'gauge',
    values: series.flatMap(([labels, value]) =>
      value !== undefined && Number.isFinite(value) ? { labels, value } : [],
    ),
  };
}

/** If the state cannot be read in time, the scrape goes without these metrics: none is ever stale. */
export function reportMetrics<State>(read: () => State | Promise<State>, readings: Reading<State>[]): void {
  const attempt = impatient(PATIENCE, read);
  sources.push(async () => {
    const state = await attempt();
    return state === undefined ? [] : readings.map((reading) => familyOf(reading, state));
  });
}

/** Every metric of this process, with the app's name on each series. */
export async function collectMetrics(app: string): Promise<MetricFamily[]> {
  const families = (await Promise.all(sources.map((source) => source()))).flat();
  return families.map((family) => ({
    ...family,
    values: family.values.map((series) => ({ ...series, labels: { app, ...series.labels } })),
  }));
}

/** In Prometheus's text format. Families of one name become one. */
export function renderMetrics(families: MetricFamily[]): Promise<string> {
  const { AggregatorRegistry } = load('prom-client') as typeof Prometheus;
  const present = families.filter(({ values }) => values.length > 0);
  return AggregatorRegistry.aggregate([
    present.map((family) => ({ ...family, aggregator: 'sum' })),
  ]).metrics();
}
