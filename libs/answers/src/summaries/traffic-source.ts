import { devicesLoggingTwice, isCounted, pagesOf, type Traffic, trafficSeries } from '#libs/database';
import type { Entry, Period, Topic } from '#libs/domain';
import { SubscriberTraffic } from './subscriber-traffic';
import type { SummaryRequest } from './summary-request';

/** The connections of one period that a summary is about. */
export interface TrafficSource {
  /** One for each step between the boundaries. */
  series(boundaries: readonly number[]): Promise<Traffic[]>;
  /** Parts that add up to the period, none longer than `longestSpan`. */
  tallies(
    topic: Exclude<Topic, 'subscriber'>,
    longestSpan?: number,
  ): Promise<{ at: number; entries: Entry[] }[]>;
  /** Connections that the last reading could not examine. */
  readonly leftOut: number;
}

export async function trafficSource(
  { manager, filter }: SummaryRequest,
  period: Period,
): Promise<TrafficSource> {
  const { deviceId, username } = filter;
  const scope = { deviceId, loggingTwice: await devicesLoggingTwice(manager, period) };
  if (username !== undefined) return SubscriberTraffic.load(manager, username, period, scope);
  return {
    leftOut: 0,
    series: (boundaries) => trafficSeries(manager, boundaries, scope),
    tallies: async (topic, longestSpan) =>
      (await pagesOf(manager, topic, period, { deviceId, longestSpan })).filter((page) =>
        isCounted(scope, page),
      ),
  };
}
