import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import {
  addressesOf,
  type AddressUse,
  type Page,
  SearchDatabase,
  SiteSettingsStore,
  type SubscriberOutline,
  subscriberOutline,
  unreportedSince,
} from '#libs/database';
import type { StoredSession } from '#libs/domain';
import { pageOfSessions } from '../search/search-sessions';
import { searching, type SearchLimits } from '../search/searching';
import { bandwidth } from './over-time';
import { topDestinations } from './rankings';
import type { SummaryOf } from './summarise';
import { type SummaryFilter, SummaryRequest } from './summary-request';

const LISTED = 100;

export interface SubscriberDescription extends SubscriberOutline {
  online: boolean;
  sessions: Page<StoredSession>;
  addresses: AddressUse[];
  usage: SummaryOf<'bandwidth'>;
  topDestinations: SummaryOf<'top-destinations'>;
}

/** Null if no session ever had the name. */
export class DescribeSubscriber extends Query<SubscriberDescription | null> {
  constructor(
    readonly filter: SummaryFilter & { username: string },
    readonly limits: SearchLimits = {},
  ) {
    super();
  }
}

@QueryHandler(DescribeSubscriber)
export class DescribeSubscriberHandler implements IQueryHandler<DescribeSubscriber> {
  constructor(
    private readonly database: SearchDatabase,
    private readonly settings: SiteSettingsStore,
  ) {}

  async execute({ filter, limits }: DescribeSubscriber): Promise<SubscriberDescription | null> {
    const { username, from, to } = filter;
    const timeZone = filter.timeZone ?? (await this.settings.recent()).displayZone;
    return searching(this.database, limits, async (manager) => {
      const request = new SummaryRequest(manager, filter, timeZone);
      const outline = await subscriberOutline(manager, username);
      if (!outline) return null;
      const open = await unreportedSince(manager, request.now, { username });
      return {
        ...outline,
        online: open.some((session) => session.to > request.now),
        sessions: await pageOfSessions(manager, { username, from, to }, null, LISTED),
        addresses: await addressesOf(manager, username, filter, LISTED),
        usage: await bandwidth(request),
        topDestinations: await topDestinations(request),
      };
    });
  }
}
