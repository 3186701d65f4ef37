import { HttpException } from '@nestjs/common';

/** An error of any status that can also name the field at fault, or say when to try again. */
export class Refusal extends HttpException {
  constructor(
    status: number,
    detail: string,
    readonly more: { field?: string; retryAfterSeconds?: number } = {},
  ) {
    super(detail, status);
  }
}
