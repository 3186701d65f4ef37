import { Body, Controller, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { LegalHolds } from '#libs/database';
import { Caller, type Principal, Requires } from '../access/rules';
import { AuditedChange, AuditedRead } from '../audit/audited';
import { presentShortList, ShortListPaging } from '../http/paging';
import { found, NumberId } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import { HoldItem, HoldList, HoldOrder, presentHold } from './holds.dto';

@ApiTags('Storage')
@ApiProblems()
@Controller('api/v1/holds')
export class HoldsController {
  constructor(private readonly holds: LegalHolds) {}

  @Get()
  @Requires('holds.manage')
  @AuditedRead('holds.list')
  @ApiOperation({ summary: 'Legal holds, those in force first' })
  @ApiOkResponse({ type: HoldList })
  async list(@Query() paging: ShortListPaging): Promise<HoldList> {
    return presentShortList(await this.holds.list(), paging, presentHold);
  }

  @Post()
  @Requires('holds.manage')
  @AuditedChange('holds.place')
  @ApiOperation({
    summary: 'Keep the records of a range, or of one subscriber in it, whatever retention says',
  })
  @ApiCreatedResponse({ type: HoldItem })
  async place(@Caller() { username }: Principal, @Body() order: HoldOrder): Promise<HoldItem> {
    return presentHold(await this.holds.place(order, username));
  }

  @Post(':id/release')
  @HttpCode(200)
  @Requires('holds.manage')
  @AuditedChange<HoldItem>('holds.release', { reference: (hold) => hold.reference })
  @ApiOperation({ summary: 'End a hold. Retention may then delete what it kept' })
  @ApiOkResponse({ type: HoldItem })
  async release(@Caller() { username }: Principal, @Param() { id }: NumberId): Promise<HoldItem> {
    return presentHold(found(await this.holds.release(id, username), 'hold in force'));
  }
}
