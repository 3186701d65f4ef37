import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { SearchDatabase, SiteSettingsStore } from '#libs/database';
import { searching, type SearchLimits } from '../search/searching';
import { bandwidth, connectionRate, online, weeklyPattern } from './over-time';
import { portUse } from './port-use';
import { protocols, topDestinations, topPorts, topSubscribers } from './rankings';
import { checkRange, stepOf, type SummaryFilter, SummaryRequest } from './summary-request';

const SERIES = { bandwidth, online, 'connection-rate': connectionRate };

const SUMMARIES = {
  ...SERIES,
  'top-subscribers': topSubscribers,
  'top-destinations': topDestinations,
  'top-ports': topPorts,
  protocols,
  'weekly-pattern': weeklyPattern,
  'port-use': portUse,
};

export type SummaryName = keyof typeof SUMMARIES;
export type SummaryOf<Name extends SummaryName> = Awaited<ReturnType<(typeof SUMMARIES)[Name]>>;
export const SUMMARY_NAMES = Object.keys(SUMMARIES) as [SummaryName, ...SummaryName[]];

/** Refuses what the summary would, without reading anything. */
export function checkSummary(name: SummaryName, filter: SummaryFilter): void {
  checkRange(filter);
  if (name in SERIES) stepOf(filter);
}

export class Summarise<Name extends SummaryName = SummaryName> extends Query<SummaryOf<Name>> {
  constructor(
    readonly name: Name,
    readonly filter: SummaryFilter,
    readonly limits: SearchLimits = {},
  ) {
    super();
  }
}

@QueryHandler(Summarise)
export class SummariseHandler implements IQueryHandler<Summarise> {
  constructor(
    private readonly database: SearchDatabase,
    private readonly settings: SiteSettingsStore,
  ) {}

  async execute({ name, filter, limits }: Summarise): Promise<SummaryOf<SummaryName>> {
    const timeZone = filter.timeZone ?? (await this.settings.recent()).displayZone;
    return searching<SummaryOf<SummaryName>>(this.database, limits, (manager) =>
      SUMMARIES[name](new SummaryRequest(manager, filter, timeZone)),
    );
  }
}
