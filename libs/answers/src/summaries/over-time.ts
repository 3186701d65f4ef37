import {
  subscriberUsageSeries,
  type Traffic,
  type Unreported,
  unreportedSince,
  usageSeries,
  type Used,
} from '#libs/database';
import { groupBy, iso, SECOND, spread, type Step, sumOf } from '#libs/domain';
import { peakOf, ratio } from './arithmetic';
import { stepOf, type Steps, type Summary, type SummaryRequest } from './summary-request';
import { trafficSource } from './traffic-source';

type Timed<Values> = Values & { at: number; elapsed: number };

/** Without the steps that have not begun. */
const timed = <Values extends object>(
  request: SummaryRequest,
  { boundaries }: Steps,
  series: Values[],
): Timed<Values>[] =>
  series
    .map((values, step) => {
      const at = boundaries[step] ?? 0;
      // A spread takes several times as long, and a year has 8,760 hours.
      return Object.assign(values, {
        at,
        elapsed: request.elapsed({ from: at, to: boundaries[step + 1] ?? at }),
      });
    })
    .filter(({ elapsed }) => elapsed > 0);

/** Open sessions count as online beyond their last record, until now or until they fall silent. */
async function usageOver(
  request: SummaryRequest,
  steps: Steps,
  open: Unreported[] = [],
): Promise<Timed<Used>[]> {
  const { manager, filter, now } = request;
  const series = await (filter.username === undefined
    ? usageSeries(manager, steps.boundaries, filter.deviceId)
    : subscriberUsageSeries(manager, steps.boundaries, filter.username, filter.deviceId));
  for (const { from, to, sessions } of open) {
    spread(steps.boundaries, { from, to: Math.min(to, now) }, (step, length) => {
      const used = series[step];
      if (used) used.online += sessions * length;
    });
  }
  return timed(request, steps, series);
}

const openSessions = ({ manager, filter, now }: SummaryRequest, since = now): Promise<Unreported[]> =>
  unreportedSince(manager, Math.min(since, now), filter);

const perSecond = (amount: number, elapsed: number): number => ratio(amount * SECOND, elapsed);
const elapsedIn = (steps: Timed<unknown>[]): number => sumOf(steps, ({ elapsed }) => elapsed);

interface Speeds {
  uploadBitsPerSecond: number;
  downloadBitsPerSecond: number;
}

type Bandwidth = Speeds & { uploadBytes: number; downloadBytes: number };

function bandwidthOf(steps: Timed<Used>[]): Bandwidth {
  const [upload, download] = [sumOf(steps, (step) => step.upload), sumOf(steps, (step) => step.download)];
  return {
    uploadBytes: Math.round(upload),
    downloadBytes: Math.round(download),
    uploadBitsPerSecond: perSecond(8 * upload, elapsedIn(steps)),
    downloadBitsPerSecond: perSecond(8 * download, elapsedIn(steps)),
  };
}

interface Series<Point, Totals> {
  points: (Point & { time: string })[];
  totals: Totals;
}

export type BandwidthSummary = Summary<
  { step: Step; reportedUntil: string },
  Series<Bandwidth, Bandwidth & { peakUploadBitsPerSecond: number; peakDownloadBitsPerSecond: number }>
>;

/** The moment up to which nine in ten of the sessions that send interim updates have reported. */
function reportedUntil(open: Unreported[], now: number): number {
  const reporting = open
    .filter(({ to, interval }) => to > now && interval !== null)
    .sort((a, b) => a.from - b.from);
  let late = sumOf(reporting, ({ sessions }) => sessions) / 10;
  return Math.min(now, reporting.find(({ sessions }) => (late -= sessions) < 0)?.from ?? now);
}

export async function bandwidth(request: SummaryRequest): Promise<BandwidthSummary> {
  const { timeZone, now } = request;
  const step = stepOf(request.filter);
  const [current, previous] = await request.read(step, async (steps) => {
    const series = await usageOver(request, steps);
    const points = series.map((used) => ({ time: iso(used.at), ...bandwidthOf([used]) }));
    return {
      points,
      totals: {
        ...bandwidthOf(series),
        peakUploadBitsPerSecond: peakOf(points, (point) => point.uploadBitsPerSecond),
        peakDownloadBitsPerSecond: peakOf(points, (point) => point.downloadBitsPerSecond),
      },
    };
  });
  return {
    timeZone,
    step,
    ...current,
    reportedUntil: iso(reportedUntil(await openSessions(request), now)),
    previous,
  };
}

const onlineIn = (steps: Timed<Used>[]): number =>
  ratio(
    sumOf(steps, ({ online }) => online),
    elapsedIn(steps),
  );

export type OnlineSummary = Summary<
  { step: Step; now: number },
  Series<{ online: number }, { average: number; peak: number }>
>;

export async function online(request: SummaryRequest): Promise<OnlineSummary> {
  const { timeZone } = request;
  const step = stepOf(request.filter);
  let now = 0;
  const [current, previous] = await request.read(step, async (steps) => {
    const open = await openSessions(request, steps.from);
    now = sumOf(open, ({ to, sessions }) => (to > request.now ? sessions : 0));
    const series = await usageOver(request, steps, open);
    const points = series.map((used) => ({ time: iso(used.at), online: onlineIn([used]) }));
    return { points, totals: { average: onlineIn(series), peak: peakOf(points, (point) => point.online) } };
  });
  return { timeZone, step, ...current, now, previous };
}

type Rate = Traffic & { perSecond: number };

function rateOf(steps: Timed<Traffic>[]): Rate {
  const connections = sumOf(steps, (step) => step.connections);
  return {
    connections,
    bytes: sumOf(steps, (step) => step.bytes),
    perSecond: perSecond(connections, elapsedIn(steps)),
  };
}

async function trafficOver(
  request: SummaryRequest,
  steps: Steps,
): Promise<{ series: Timed<Traffic>[]; leftOut: number }> {
  const source = await trafficSource(request, steps);
  return { series: timed(request, steps, await source.series(steps.boundaries)), leftOut: source.leftOut };
}

export type ConnectionRateSummary = Summary<
  { step: Step },
  Series<Rate, Rate & { peakPerSecond: number }> & { leftOut: number }
>;

export async function connectionRate(request: SummaryRequest): Promise<ConnectionRateSummary> {
  const { timeZone } = request;
  const step = stepOf(request.filter);
  const [current, previous] = await request.read(step, async (steps) => {
    const { series, leftOut } = await trafficOver(request, steps);
    const points = series.map((traffic) => ({ time: iso(traffic.at), ...rateOf([traffic]) }));
    return {
      points,
      totals: { ...rateOf(series), peakPerSecond: peakOf(points, (point) => point.perSecond) },
      leftOut,
    };
  });
  return { timeZone, step, ...current, previous };
}

type Cell = Speeds & Record<'weekday' | 'hour' | 'online' | 'connectionsPerSecond', number>;
export type WeeklyPatternSummary = Summary<unknown, { cells: Cell[]; leftOut: number }>;

export async function weeklyPattern(request: SummaryRequest): Promise<WeeklyPatternSummary> {
  const hourOfWeek = ({ at }: { at: number }): number => request.calendar.hourOfWeek(at);
  const [current, previous] = await request.read('hour', async (steps) => {
    const usage = groupBy(
      await usageOver(request, steps, await openSessions(request, steps.from)),
      hourOfWeek,
    );
    const { series, leftOut } = await trafficOver(request, steps);
    const traffic = groupBy(series, hourOfWeek);
    const cells = [...usage]
      .sort(([a], [b]) => a - b)
      .map(([place, hours]) => {
        const { uploadBitsPerSecond, downloadBitsPerSecond } = bandwidthOf(hours);
        return {
          weekday: 1 + Math.floor(place / 24),
          hour: place % 24,
          uploadBitsPerSecond,
          downloadBitsPerSecond,
          online: onlineIn(hours),
          connectionsPerSecond: rateOf(traffic.get(place) ?? []).perSecond,
        };
      });
    return { cells, leftOut };
  });
  return { timeZone: request.timeZone, ...current, previous };
}
