import { Controller, Delete, Get, HttpCode, Param, Query } from '@nestjs/common';
import { ApiNoContentResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { SignIns } from '#libs/database';
import { Caller, type Principal, SignedIn } from '../access/rules';
import { AuditedChange } from '../audit/audited';
import { presentShortList, ShortListPaging } from '../http/paging';
import { found, Uuid } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import { presentSignIn, SignInList } from './sign-ins.dto';

@ApiTags('Own account')
@ApiProblems()
@Controller('api/v1/auth/sign-ins')
export class SignInsController {
  constructor(private readonly signIns: SignIns) {}

  @Get()
  @SignedIn()
  @ApiOperation({ summary: 'Your sign-ins, latest first' })
  @ApiOkResponse({ type: SignInList })
  async list(@Caller() caller: Principal, @Query() paging: ShortListPaging): Promise<SignInList> {
    return presentShortList(await this.signIns.of(caller.userId), paging, (each) =>
      presentSignIn(each, caller),
    );
  }

  @Delete()
  @HttpCode(204)
  @SignedIn()
  @AuditedChange('account.end-sign-ins')
  @ApiOperation({ summary: 'End all your sign-ins but this one' })
  @ApiNoContentResponse()
  endOthers(@Caller() { userId, signInId }: Principal): Promise<void> {
    return this.signIns.endAll(userId, signInId);
  }

  @Delete(':id')
  @HttpCode(204)
  @SignedIn()
  @AuditedChange('account.end-sign-in')
  @ApiOperation({ summary: 'End one of your sign-ins' })
  @ApiNoContentResponse()
  async end(@Caller() { userId }: Principal, @Param() { id }: Uuid): Promise<void> {
    found(await this.signIns.end(userId, id), 'sign-in');
  }
}
