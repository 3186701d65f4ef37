import { Body, Controller, HttpCode, Post } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { LookUp } from '#libs/answers';
import { SignIn } from '#libs/database';
import { ApiProblems } from '../http/problem.dto';
import { Caller } from '../sign-in/token.strategy';
import { LookupAnswer, LookupQuestion } from './lookups.dto';

@ApiTags('Look-up')
@ApiProblems()
@Controller('api/v1/lookups')
export class LookupsController {
  constructor(private readonly commands: CommandBus) {}

  @Post()
  @HttpCode(200)
  @ApiOperation({ summary: 'Who held this public address and port at this time?' })
  @ApiOkResponse({ type: LookupAnswer })
  lookUp(@Body() question: LookupQuestion, @Caller() { user }: SignIn): Promise<LookupAnswer> {
    return this.commands.execute(new LookUp(question, user.username));
  }
}
