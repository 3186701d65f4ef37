import { type CallHandler, type ExecutionContext, Injectable, type NestInterceptor } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import type { Request } from 'express';
import { defer, lastValueFrom, type Observable } from 'rxjs';
import { DataSource } from 'typeorm';
import { type AuditEvent, AuditTrail, changing } from '#libs/database';
import { messageOf, StorageUnavailable } from '#libs/domain';
import { warnOccasionally } from '#libs/telemetry';
import type { Principal } from '../access/principal';
import { explain } from '../http/problem-filter';
import { Refusal } from '../http/refusal';
import { AUDITED, type Audited } from './audited';

interface Described {
  id?: string | number;
  items?: unknown[];
  candidates?: unknown[];
  rows?: unknown;
}

function countOf({ items, candidates, rows }: Described): number | null {
  return (items ?? candidates)?.length ?? (typeof rows === 'number' ? rows : null);
}

/** Only what the route acts on, or a caller could ask one thing and have another recorded. */
function inputOf({ method, query, body }: Request): object {
  if (!['POST', 'PUT', 'PATCH'].includes(method)) return query;
  return Array.isArray(body) ? { records: body.length } : (body as object);
}

const concealing = (input: object | undefined, only: readonly string[]): object =>
  Object.fromEntries(
    Object.entries(input ?? {}).map(([name, value]) => [name, only.includes(name) ? value : '(hidden)']),
  );

function eventOf({ action, only }: Audited, request: Request): AuditEvent {
  const { id, ...params } = request.params;
  const given = { ...(only ? concealing(inputOf(request), only) : inputOf(request)), ...params };
  const { reference } = given as { reference?: unknown };
  return {
    action,
    target: typeof id === 'string' ? id : null,
    reference: typeof reference === 'string' ? reference : null,
    parameters: { ...given, file: request.file?.originalname },
  };
}

@Injectable()
export class AuditInterceptor implements NestInterceptor {
  constructor(
    private readonly reflector: Reflector,
    private readonly database: DataSource,
    private readonly trail: AuditTrail,
  ) {}

  intercept(context: ExecutionContext, next: CallHandler<unknown>): Observable<unknown> {
    const rule = this.reflector.get<Audited | undefined>(AUDITED, context.getHandler());
    const request = context.switchToHttp().getRequest<Request>();
    if (!rule || rule.when?.(request) === false) return next.handle();

    const handle = async (): Promise<unknown> => {
      const result = await lastValueFrom(next.handle());
      if (rule.onlyIf?.(result) !== false) await this.recordResult(rule, request, result);
      return result;
    };
    return defer(() =>
      (rule.changes ? changing(this.database, handle) : handle()).catch(async (error: unknown) => {
        await this.recordFailure(rule, request, error);
        throw error;
      }),
    );
  }

  private async recordResult(rule: Audited, request: Request, result: unknown): Promise<void> {
    const described: Described = result ?? {};
    const event = eventOf(rule, request);
    try {
      await this.trail.append(request.user as Principal, {
        ...event,
        target: event.target ?? described.id,
        reference: rule.reference?.(result) ?? event.reference,
        parameters: { ...event.parameters, ...rule.details?.(result) },
        resultCount: rule.count ? rule.count(result) : countOf(described),
      });
    } catch (error) {
      warnOccasionally('audit', `Cannot write to the audit trail: ${messageOf(error)}`);
      throw new Refusal(503, 'The audit trail cannot be written, so nothing was shown or changed.');
    }
  }

  /** Nothing was shown or changed, so the caller hears of the first fault even if this entry fails too. */
  private async recordFailure(rule: Audited, request: Request, error: unknown): Promise<void> {
    const { status, detail, field } = explain(error);
    if (status === 503 && !(error instanceof StorageUnavailable)) return;
    const event = eventOf(rule, request);
    await this.trail
      .append(request.user as Principal, {
        ...event,
        outcome: status < 500 ? 'refused' : 'failed',
        // A refusal may quote what was sent, or what is stored.
        parameters: { ...event.parameters, ...(rule.only ? { status, field } : { reason: detail }) },
      })
      .catch((cause: unknown) =>
        warnOccasionally('audit', `Cannot write to the audit trail: ${messageOf(cause)}`),
      );
  }
}
