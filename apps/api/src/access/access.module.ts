import { Global, Module } from '@nestjs/common';
import { APP_GUARD, APP_INTERCEPTOR } from '@nestjs/core';
import { DatabaseModule } from '#libs/database';
import { AuditInterceptor } from '../audit/audit.interceptor';
import { AccessGuard } from './access.guard';
import { SignInCookie } from './sign-in-cookie';
import { TokenStrategy } from './token.strategy';

/** What stands before every route: who is calling, whether they may, and the audit entry. */
@Global()
@Module({
  imports: [DatabaseModule],
  providers: [
    SignInCookie,
    TokenStrategy,
    { provide: APP_GUARD, useClass: AccessGuard },
    { provide: APP_INTERCEPTOR, useClass: AuditInterceptor },
  ],
  exports: [SignInCookie],
})
export class AccessModule {}
