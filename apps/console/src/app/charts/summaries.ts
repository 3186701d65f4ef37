// The API's summaries as the charts take them.
import type { Schemas } from '../api/client';
import type { Query } from '../api/url-query';
import { formatBytes, formatCompact, formatPercent } from '../kit/formats';
import { millisOf } from '../time/clock';
import type { Range } from '../time/range';
import type { Ranked } from './ranking';
import type { Series } from './time-chart';

export interface Plot {
  times: number[];
  series: Series[];
  /** The time that each point stands for. */
  steps: Range[];
}

interface OverTime<Point> {
  to: string;
  points: Point[];
  previous: { points: Point[] } | null;
}

/** Each line, and dashed behind it the same of the previous period. Steps that begin at `until` or later are left blank. */
export function plotOf<Point extends { time: string }>(
  { points, previous, to }: OverTime<Point>,
  lines: (Pick<Series, 'name' | 'colour'> & { of: (point: Point) => number })[],
  until = to,
): Plot {
  const current = lines.map(({ of, ...line }) => ({
    ...line,
    values: points.map((point) => (point.time < until ? of(point) : null)),
  }));
  const earlier = lines.flatMap(({ of, name, colour }) =>
    previous?.points.some(of)
      ? [{ name: `${name}, period before`, colour, dashed: true, values: previous.points.map(of) }]
      : [],
  );
  return {
    times: points.map(({ time }) => millisOf(time)),
    series: [...current, ...earlier],
    steps: points.map(({ time }, index) => ({ from: time, to: points[index + 1]?.time ?? to })),
  };
}

export const bandwidthPlot = (summary: Schemas['BandwidthSummary']): Plot =>
  plotOf(
    summary,
    [
      { name: 'Download', colour: 'teal', of: (point) => point.downloadBitsPerSecond },
      { name: 'Upload', colour: 'violet', of: (point) => point.uploadBitsPerSecond },
    ],
    summary.reportedUntil,
  );

export type Measure = 'bytes' | 'connections';

export const measured = (
  item: Record<Measure | 'share', number>,
  by: Measure,
): Pick<Ranked, 'amount' | 'value' | 'note'> => ({
  amount: item[by],
  value: (by === 'bytes' ? formatBytes : formatCompact)(item[by]),
  note: formatPercent(item.share),
});

export const rankedDestinations = (
  { items }: Schemas['TopDestinationsSummary'],
  by: Measure,
  search: (filter: Query) => Ranked['link'],
): Ranked[] =>
  items.map(({ label, name, address, ...item }) => ({
    label,
    ...measured(item, by),
    mono: name === null,
    link:
      name !== null
        ? search({ destination: name })
        : address !== null
          ? search({ destinationIp: address })
          : null,
  }));
