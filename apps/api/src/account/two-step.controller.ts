import { Body, Controller, HttpCode, Post, UseGuards } from '@nestjs/common';
import { ApiBody, ApiNoContentResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { Caller, type Principal, SignedIn } from '../access/rules';
import { AuditedChange } from '../audit/audited';
import { ApiProblems } from '../http/problem.dto';
import { PasswordProof, TotpCode, TotpEnrolment } from './account.dto';
import { PasswordGuard } from './password.guard';
import { TwoStep } from './two-step';

@ApiTags('Own account')
@ApiProblems()
@Controller('api/v1/auth/totp')
export class TwoStepController {
  constructor(private readonly twoStep: TwoStep) {}

  @Post()
  @HttpCode(200)
  @SignedIn()
  @UseGuards(PasswordGuard)
  @AuditedChange('account.begin-totp')
  @ApiOperation({ summary: 'Get a secret for an authenticator app. It counts once confirmed' })
  @ApiBody({ type: PasswordProof })
  @ApiOkResponse({ type: TotpEnrolment })
  begin(@Caller() { user }: Principal): Promise<TotpEnrolment> {
    return this.twoStep.begin(user);
  }

  @Post('confirm')
  @HttpCode(204)
  @SignedIn()
  @AuditedChange('account.confirm-totp')
  @ApiOperation({
    summary: 'Turn two-step sign-in on, with a code from the new secret. It ends your other sign-ins',
  })
  @ApiNoContentResponse()
  confirm(@Caller() caller: Principal, @Body() { code }: TotpCode): Promise<void> {
    return this.twoStep.confirm(caller, code);
  }

  @Post('remove')
  @HttpCode(204)
  @SignedIn()
  @UseGuards(PasswordGuard)
  @AuditedChange('account.remove-totp')
  @ApiOperation({ summary: 'Turn two-step sign-in off, unless it is required' })
  @ApiBody({ type: PasswordProof })
  @ApiNoContentResponse()
  remove(@Caller() { user }: Principal): Promise<void> {
    return this.twoStep.remove(user);
  }
}
