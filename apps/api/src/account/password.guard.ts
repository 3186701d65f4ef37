import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import type { Request } from 'express';
import { AuditTrail } from '#libs/database';
import type { Principal } from '../access/principal';
import { Refusal } from '../http/refusal';
import { invalidInput } from '../http/validation';
import { ProofOfIdentity } from '../sign-in/proof-of-identity';
import { passwordProof } from './account.dto';

/** Asks for the password again. As a guard it runs before the change's transaction, so a wrong one stays counted. */
@Injectable()
export class PasswordGuard implements CanActivate {
  constructor(
    private readonly proof: ProofOfIdentity,
    private readonly audit: AuditTrail,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = context.switchToHttp().getRequest<Request>();
    const caller = request.user as Principal;
    const { data, error } = passwordProof.loose().safeParse(request.body);
    if (error) throw invalidInput(error);
    if (await this.proof.withPassword(caller.username, data.currentPassword, caller.address)) return true;
    const { method, path } = request;
    const reason = 'The password is wrong.';
    await this.audit.append(caller, {
      action: 'access',
      outcome: 'refused',
      parameters: { method, path, reason },
    });
    throw new Refusal(403, reason, { field: 'currentPassword' });
  }
}
