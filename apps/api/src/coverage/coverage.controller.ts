import { Controller, Get, Param, Query } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { ReadCoverage } from '#libs/answers';
import { Requires } from '../access/rules';
import { NumberId } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import { CoverageCalendar, CoverageMonth } from './coverage.dto';

@ApiTags('Devices')
@ApiProblems()
@Controller('api/v1/devices/:id/coverage')
export class CoverageController {
  constructor(private readonly queries: QueryBus) {}

  @Get()
  @Requires('devices.read')
  @ApiOperation({ summary: "A month of a device's logging, day by day, with its gaps" })
  @ApiOkResponse({ type: CoverageCalendar })
  async read(
    @Param() { id }: NumberId,
    @Query() { month, timeZone }: CoverageMonth,
  ): Promise<CoverageCalendar> {
    return { channels: await this.queries.execute(new ReadCoverage(id, month, timeZone)) };
  }
}
