import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { Response } from 'express';
import { Refusal } from './refusal';

/** nginx's status for this. Nobody receives it, but the audit trail keeps the reason. */
const CLIENT_LEFT = 499;

/** An AbortSignal that aborts when the client goes away before its answer. */
export const ClientLeaves = createParamDecorator((_: unknown, context: ExecutionContext): AbortSignal => {
  const response = context.switchToHttp().getResponse<Response>();
  const left = new AbortController();
  const leave = (): void => left.abort(new Refusal(CLIENT_LEFT, 'The client left before the answer.'));
  if (response.closed) leave();
  else response.once('close', leave);
  return left.signal;
});
