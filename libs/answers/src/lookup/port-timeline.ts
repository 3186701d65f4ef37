import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import { DeviceList, reading } from '#libs/database';
import {
  askedWindow,
  type Chain,
  groupBy,
  iso,
  type Judgement,
  type Mapping,
  type Question,
  SECOND,
} from '#libs/domain';
import { LiveRecords } from '#libs/live-state';
import { gatherMappings, judgeMappings, MOST_RECORDS } from './mappings';

export const MOST_STRETCHES = 500;

/** A time during which one record gives the port to a holder. */
export interface Stretch {
  kind: Mapping['kind'] | 'address';
  privateIp: string | null;
  protocol: number | null;
  from: string;
  to: string;
  startLogged: boolean;
  endLogged: boolean;
  contested: boolean;
}

export interface Timeline {
  from: string;
  to: string;
  holders: { username: string | null; stretches: Stretch[] }[];
  truncated: boolean;
}

/** Who held a public port in the time around a moment? It is a look-up's evidence over a wider window, with no verdict. */
export class ReadPortTimeline extends Query<Timeline> {
  constructor(readonly around: { ip: string; port: number; time: number; spanSeconds: number }) {
    super();
  }
}

@QueryHandler(ReadPortTimeline)
export class ReadPortTimelineHandler implements IQueryHandler<ReadPortTimeline> {
  constructor(
    private readonly database: DataSource,
    private readonly live: LiveRecords,
  ) {}

  async execute({ around: { ip, port, time, spanSeconds } }: ReadPortTimeline): Promise<Timeline> {
    const question: Question = {
      ip,
      port,
      at: time,
      tolerance: spanSeconds * SECOND,
      protocol: null,
      destinationIp: null,
      destinationPort: null,
    };
    const live = await this.live.at(ip, port, MOST_RECORDS);
    return reading(this.database, async (manager) => {
      const devices = await DeviceList.load(manager);
      const { mappings, truncated } = await gatherMappings(manager, devices.clocks, question, live);
      const judgement = await judgeMappings(manager, devices, question, mappings);
      const { holders, hasMore } = holdersIn(judgement, time);
      const { from, to } = askedWindow(question);
      return { from: iso(from), to: iso(to), holders, truncated: truncated || hasMore };
    });
  }
}

function loggedRange({ mapping, holding }: Chain): { from: number; to: number } {
  const held = { from: holding?.from ?? 0, to: holding?.confirmed ?? 0 };
  if (!mapping?.rule || !holding) return mapping?.seen ?? held;
  // Under a rule the port changes hands with the private address.
  const from = Math.max(mapping.seen.from, held.from);
  return { from, to: Math.max(from, Math.min(mapping.seen.to, held.to)) };
}

/** In order of appearance, keeping the stretches nearest to the moment. */
function holdersIn(
  { candidates }: Judgement,
  moment: number,
): Pick<Timeline, 'holders'> & { hasMore: boolean } {
  const all = candidates.flatMap(({ chains }, holder) =>
    chains.map((chain) => ({ ...chain, ...loggedRange(chain), holder })),
  );
  const byRecord = groupBy(all, ({ mapping }) => JSON.stringify(mapping));
  const distance = ({ from, to }: { from: number; to: number }): number =>
    Math.max(from - moment, moment - to, 0);
  const nearest = all
    .toSorted((a, b) => distance(a) - distance(b))
    .slice(0, MOST_STRETCHES)
    .sort((a, b) => a.from - b.from);
  const holders = [...groupBy(nearest, ({ holder }) => holder).values()].map((chains) => ({
    username: chains[0]?.holding?.username ?? null,
    stretches: chains.map(({ mapping, holding, from, to, holder }): Stretch => ({
      kind: mapping?.kind ?? 'address',
      privateIp: mapping?.privateIp ?? null,
      protocol: mapping?.protocol ?? null,
      from: iso(from),
      to: iso(to),
      startLogged: mapping?.started !== null,
      endLogged: (mapping ?? holding?.session)?.ended !== null,
      contested:
        mapping !== null &&
        (byRecord.get(JSON.stringify(mapping)) ?? []).some(
          (other) => other.holder !== holder && other.from <= to && other.to >= from,
        ),
    })),
  }));
  return { holders, hasMore: all.length > MOST_STRETCHES };
}
