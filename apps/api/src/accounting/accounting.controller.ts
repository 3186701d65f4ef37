import { Controller, HttpCode, Post, Req } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { ApiBody, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { Request } from 'express';
import { addressOf } from '../access/principal';
import { Requires } from '../access/rules';
import { AuditedChange } from '../audit/audited';
import { ApiProblems } from '../http/problem.dto';
import { Refusal } from '../http/refusal';
import { AccountingReceipt, RECORDS_SCHEMA } from './accounting.dto';
import { SubmitAccounting } from './submit-accounting';

@ApiTags('Subscribers')
@ApiProblems()
@Controller('api/v1/accounting')
export class AccountingController {
  constructor(private readonly commands: CommandBus) {}

  @Post()
  @HttpCode(200)
  @Requires('accounting.submit')
  @AuditedChange('accounting.submit', {
    count: ({ accepted }: AccountingReceipt) => accepted,
    details: ({ rejected }) => ({ rejected }),
  })
  @ApiOperation({
    summary: 'Hand in RADIUS accounting records',
    description:
      'Good records are taken even if others are rejected; if none is good the status is 422. ' +
      'A record that has an Event-Timestamp may be sent twice.',
  })
  @ApiBody({ schema: RECORDS_SCHEMA })
  @ApiOkResponse({ type: AccountingReceipt })
  submit(@Req() request: Request): Promise<AccountingReceipt> {
    const source = addressOf(request);
    if (source === null) throw new Refusal(400, 'The connection closed before its address was read.');
    return this.commands.execute(new SubmitAccounting(request.body, source));
  }
}
