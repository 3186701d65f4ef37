import {
  compareText,
  DAY,
  floorTo,
  groupBy,
  HOUR,
  iso,
  type Period,
  QUARTER,
  SECOND,
  sumOf,
  Tally,
  USABLE_PORTS,
} from '#libs/domain';
import { peakOf, ratio } from './arithmetic';
import { type Summary, type SummaryRequest, USUAL_LIMIT } from './summary-request';
import { trafficSource } from './traffic-source';

interface PortsInUse {
  publicIp: string;
  connections: number;
  averagePorts: number;
  peakPorts: number;
  peakTime: string;
  peakShare: number;
}

export type PortUseSummary = Summary<
  { peakSeconds: number; items: (PortsInUse & { previousPeakPorts: number | null })[] },
  { totals: Record<'addresses' | 'connections' | 'averagePorts' | 'peakShare', number>; leftOut: number }
>;

/** A peak needs every slice of the range, so longer ranges take longer slices. */
const peakSpan = (length: number): number =>
  length <= 2 * DAY ? QUARTER : length <= 8 * DAY ? HOUR : length <= 32 * DAY ? 4 * HOUR : DAY;

async function useIn(
  request: SummaryRequest,
  period: Period,
  span: number,
): Promise<{ uses: PortsInUse[]; leftOut: number }> {
  const source = await trafficSource(request, period);
  const sums = new Tally();
  const peaks = new Map<string, { ports: number; at: number }>();
  const slices = groupBy(await source.tallies('pool', span), ({ at }) => floorTo(at, span));
  for (const [start, parts] of [...slices].sort(([a], [b]) => a - b)) {
    const at = Math.max(start, period.from);
    // A slice that has just begun is too short to judge by.
    const length = Math.max(QUARTER, request.elapsed({ from: at, to: Math.min(start + span, period.to) }));
    const slice = new Tally().addAll(parts.flatMap(({ entries }) => entries)).entries;
    sums.addAll(slice);
    for (const [address, , seconds] of slice) {
      const ports = (seconds * SECOND) / length;
      if (ports > (peaks.get(address)?.ports ?? -1)) peaks.set(address, { ports, at });
    }
  }
  const uses = sums.entries.map(([publicIp, connections, seconds]) => {
    const { ports = 0, at = period.from } = peaks.get(publicIp) ?? {};
    const averagePorts = ratio(seconds * SECOND, request.elapsed(period));
    const peakPorts = Math.max(averagePorts, ratio(ports, 1));
    return {
      publicIp,
      connections,
      averagePorts,
      peakPorts,
      peakTime: iso(at),
      peakShare: ratio(peakPorts, USABLE_PORTS),
    };
  });
  return { uses, leftOut: source.leftOut };
}

export async function portUse(request: SummaryRequest): Promise<PortUseSummary> {
  const { filter, timeZone } = request;
  const span = peakSpan(filter.to - filter.from);
  const [{ uses, ...current }, before] = await request.total(async (period) => {
    const { uses, leftOut } = await useIn(request, period, span);
    const totals = {
      addresses: uses.length,
      connections: sumOf(uses, (use) => use.connections),
      averagePorts: ratio(
        sumOf(uses, (use) => use.averagePorts),
        1,
      ),
      peakShare: peakOf(uses, (use) => use.peakShare),
    };
    return { uses, totals, leftOut };
  });
  const earlier = new Map(before?.uses.map((use) => [use.publicIp, use.peakPorts]));
  const items = uses
    .sort((a, b) => b.peakPorts - a.peakPorts || compareText(a.publicIp, b.publicIp))
    .slice(0, filter.limit ?? USUAL_LIMIT)
    .map((use) => ({ ...use, previousPeakPorts: before && (earlier.get(use.publicIp) ?? 0) }));
  const previous = before && {
    from: before.from,
    to: before.to,
    totals: before.totals,
    leftOut: before.leftOut,
  };
  return { timeZone, ...current, peakSeconds: span / SECOND, items, previous };
}
