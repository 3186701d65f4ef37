import { applyDecorators, SetMetadata } from '@nestjs/common';
import { ApiExtension } from '@nestjs/swagger';
import type { Request } from 'express';

export const AUDITED = Symbol('audited');

export interface AuditOptions<Result> {
  /** By default, the length of the result's `items` or `candidates`, or its `rows`. */
  count?(result: Result): number | null;
  /** What the entry should hold besides the request. */
  details?(result: Result): object;
  /** The case reference, where it is not the request's. */
  reference?(result: Result): string | null;
  /** For a request that holds what the trail's readers may not see: the fields whose values are recorded. */
  only?: readonly string[];
  /** For a route that shows subscribers' data only with some parameters. */
  when?(request: Request): boolean;
  /** For a route that shows it only in some results. */
  onlyIf?(result: Result): boolean;
}

export interface Audited<Result = unknown> extends AuditOptions<Result> {
  action: string;
  changes: boolean;
}

const audited = <Result>(rule: Audited<Result>): MethodDecorator =>
  applyDecorators(SetMetadata(AUDITED, rule), ApiExtension('x-audit', rule.action));

/** The entry is written before the result leaves. If it cannot be, the result is not shown. */
export const AuditedRead = <Result>(action: string, options: AuditOptions<Result> = {}): MethodDecorator =>
  audited({ ...options, action, changes: false });

/** The handler and the entry share one transaction, which repositories join through `changing`. */
export const AuditedChange = <Result>(action: string, options: AuditOptions<Result> = {}): MethodDecorator =>
  audited({ ...options, action, changes: true });
