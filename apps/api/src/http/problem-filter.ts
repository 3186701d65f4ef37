import { STATUS_CODES } from 'node:http';
import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import type { Response } from 'express';
import { SearchTooSlow } from '#libs/answers';
import { WrongKey } from '#libs/config';
import { QUERY_CANCELLED, READ_TIMEOUT_SECONDS } from '#libs/database';
import { codeOf, InvalidInput, messageOf, StorageUnavailable } from '#libs/domain';
import { BadRows } from '#libs/imports';
import { Unclear } from '#libs/requests';
import { log, warnOccasionally } from '#libs/telemetry';
import { type Problem, PROBLEM_JSON } from './problem.dto';
import { Refusal } from './refusal';

/** System and PostgreSQL codes, then the words of pg and ioredis, which give none. */
const AWAY_CODES = /^(?:E(?:CONN\w+|PIPE|TIMEDOUT|HOSTUNREACH|NOTFOUND)|08...|53300|57P0.)$/;
const AWAY_WORDS =
  /Connection terminated|not queryable|timeout exceeded when trying to connect|Stream isn't writeable|Command timed out|max retries per request|Connection is closed|^LOADING|^CLUSTERDOWN|Cluster isn't ready|Too many Cluster redirections/;

/** PostgreSQL or Redis is not answering. Our own messages may quote anything, so their words do not count. */
export const isAway = (error: unknown): boolean =>
  !(error instanceof InvalidInput) &&
  (AWAY_CODES.test(codeOf(error) ?? '') || AWAY_WORDS.test(messageOf(error)));

export function explain(error: unknown): Pick<Problem, 'status' | 'detail' | 'field' | 'choices'> {
  if (error instanceof Unclear)
    return { status: 400, detail: `${error.message}.`, field: error.field, choices: error.choices };
  if (error instanceof InvalidInput) return { status: 400, detail: `${error.message}.`, field: error.field };
  if (error instanceof Refusal)
    return { status: error.getStatus(), detail: error.message, field: error.more.field };
  if (error instanceof BadRows) {
    const detail = `${error.message} Send dryRun to list them, or skipBadRows to import the rest.`;
    return { status: 422, detail, field: 'file' };
  }
  if (error instanceof SearchTooSlow) return { status: 422, detail: error.message };
  if (error instanceof StorageUnavailable) return { status: 503, detail: error.message };
  if (error instanceof WrongKey) return { status: 500, detail: error.message };
  if (error instanceof HttpException) return { status: error.getStatus(), detail: error.message };
  const { status, limit } = error as { status?: unknown; limit?: number };
  if (status === 413) return { status, detail: `The body is larger than ${limit} bytes.` };
  if (typeof status === 'number' && status >= 400 && status < 500)
    return { status, detail: messageOf(error) };
  if (codeOf(error) === QUERY_CANCELLED) {
    return {
      status: 422,
      detail: `The search took over ${READ_TIMEOUT_SECONDS} s. Shorten its range or add a filter.`,
    };
  }
  if (isAway(error)) {
    return { status: 503, detail: 'PostgreSQL or Redis is not answering. Try again shortly.' };
  }
  return { status: 500, detail: "Something went wrong. The API's log has the cause." };
}

/** Every error leaves as RFC 9457 problem details. */
@Catch()
export class ProblemFilter implements ExceptionFilter {
  catch(error: unknown, host: ArgumentsHost): void {
    const explained = explain(error);
    if (explained.status === 503 && !(error instanceof HttpException))
      warnOccasionally('away', `Cannot answer requests: ${messageOf(error)}`);
    // Not the error itself: a failed query carries its parameters, and those are subscribers' data.
    if (explained.status === 500)
      log.error({ stack: error instanceof Error ? error.stack : String(error) }, 'A request failed');
    const problem: Problem = {
      type: 'about:blank',
      title: STATUS_CODES[explained.status] ?? 'Error',
      ...explained,
    };
    const response = host.switchToHttp().getResponse<Response>();
    if (response.headersSent) return void response.destroy();
    if (problem.status === 401) response.setHeader('WWW-Authenticate', 'Bearer');
    if (error instanceof Refusal && error.more.retryAfterSeconds)
      response.setHeader('Retry-After', error.more.retryAfterSeconds);
    response.status(problem.status).type(PROBLEM_JSON).json(problem);
  }
}
