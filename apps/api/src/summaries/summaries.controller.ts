import { applyDecorators, Controller, Get, Query, type Type } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { Summarise, type SummaryName, type SummaryOf, summaryPermissions } from '#libs/answers';
import { requireHeld } from '../access/principal';
import { Caller, type Principal, Requires } from '../access/rules';
import { AuditedRead } from '../audit/audited';
import { ClientLeaves } from '../http/client-leaves';
import { ApiProblems } from '../http/problem.dto';
import { SearchTurns } from '../search/search-turns';
import {
  BandwidthSummary,
  ConnectionRateSummary,
  OnlineSummary,
  PortUseSummary,
  ProtocolsSummary,
  TopDestinationsSummary,
  TopPortsSummary,
  TopSubscribersSummary,
  WeeklyPatternSummary,
} from './summaries.dto';
import { SummaryFilters } from './summary-filter.dto';

/** A summary is audited when it names subscribers or is about one. */
const SummaryRoute = (name: SummaryName, type: Type, summary: string): MethodDecorator =>
  applyDecorators(
    Get(name),
    Requires('dashboard.read'),
    AuditedRead(`summaries.${name}`, {
      when: ({ query }) => name === 'top-subscribers' || 'username' in query,
    }),
    ApiOperation({ summary }),
    ApiOkResponse({ type }),
  );

@ApiTags('Summaries')
@ApiProblems()
@Controller('api/v1/summaries')
export class SummariesController {
  constructor(
    private readonly queries: QueryBus,
    private readonly turns: SearchTurns,
  ) {}

  @SummaryRoute('bandwidth', BandwidthSummary, 'Upload and download over time, from RADIUS counters')
  bandwidth(
    @Query() filter: SummaryFilters,
    @Caller() caller: Principal,
    @ClientLeaves() left: AbortSignal,
  ): Promise<BandwidthSummary> {
    return this.summarise('bandwidth', filter, caller, left);
  }

  @SummaryRoute('online', OnlineSummary, 'Sessions online over time')
  online(
    @Query() filter: SummaryFilters,
    @Caller() caller: Principal,
    @ClientLeaves() left: AbortSignal,
  ): Promise<OnlineSummary> {
    return this.summarise('online', filter, caller, left);
  }

  @SummaryRoute('connection-rate', ConnectionRateSummary, 'Connections a second over time')
  connectionRate(
    @Query() filter: SummaryFilters,
    @Caller() caller: Principal,
    @ClientLeaves() left: AbortSignal,
  ): Promise<ConnectionRateSummary> {
    return this.summarise('connection-rate', filter, caller, left);
  }

  @SummaryRoute('top-subscribers', TopSubscribersSummary, 'The subscribers with the most traffic')
  topSubscribers(
    @Query() filter: SummaryFilters,
    @Caller() caller: Principal,
    @ClientLeaves() left: AbortSignal,
  ): Promise<TopSubscribersSummary> {
    return this.summarise('top-subscribers', filter, caller, left);
  }

  @SummaryRoute(
    'top-destinations',
    TopDestinationsSummary,
    'The destinations with the most traffic, by their most specific name',
  )
  topDestinations(
    @Query() filter: SummaryFilters,
    @Caller() caller: Principal,
    @ClientLeaves() left: AbortSignal,
  ): Promise<TopDestinationsSummary> {
    return this.summarise('top-destinations', filter, caller, left);
  }

  @SummaryRoute('top-ports', TopPortsSummary, 'The destination ports with the most traffic')
  topPorts(
    @Query() filter: SummaryFilters,
    @Caller() caller: Principal,
    @ClientLeaves() left: AbortSignal,
  ): Promise<TopPortsSummary> {
    return this.summarise('top-ports', filter, caller, left);
  }

  @SummaryRoute('protocols', ProtocolsSummary, 'Traffic by protocol')
  protocols(
    @Query() filter: SummaryFilters,
    @Caller() caller: Principal,
    @ClientLeaves() left: AbortSignal,
  ): Promise<ProtocolsSummary> {
    return this.summarise('protocols', filter, caller, left);
  }

  @SummaryRoute('weekly-pattern', WeeklyPatternSummary, 'Averages by weekday and hour')
  weeklyPattern(
    @Query() filter: SummaryFilters,
    @Caller() caller: Principal,
    @ClientLeaves() left: AbortSignal,
  ): Promise<WeeklyPatternSummary> {
    return this.summarise('weekly-pattern', filter, caller, left);
  }

  @SummaryRoute('port-use', PortUseSummary, 'Ports in use on each public address, fullest first')
  portUse(
    @Query() filter: SummaryFilters,
    @Caller() caller: Principal,
    @ClientLeaves() left: AbortSignal,
  ): Promise<PortUseSummary> {
    return this.summarise('port-use', filter, caller, left);
  }

  private summarise<Name extends SummaryName>(
    name: Name,
    filter: SummaryFilters,
    caller: Principal,
    signal: AbortSignal,
  ): Promise<SummaryOf<Name>> {
    requireHeld(caller, summaryPermissions(filter), 'A summary of one subscriber needs');
    return this.turns.take(caller.userId, signal, () =>
      this.queries.execute(new Summarise(name, filter, { signal })),
    );
  }
}
