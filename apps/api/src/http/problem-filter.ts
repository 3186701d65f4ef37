import { STATUS_CODES } from 'node:http';
import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import type { Response } from 'express';
import { READ_TIMEOUT_SECONDS } from '#libs/database';
import { codeOf, InvalidInput, messageOf } from '#libs/domain';
import { log, warnOccasionally } from '#libs/telemetry';
import { type Problem, PROBLEM_JSON } from './problem.dto';
import { LARGEST_BODY } from './validation';

const QUERY_CANCELLED = '57014';
/** System and PostgreSQL codes, then the words of pg and ioredis, which give none. */
const AWAY_CODES = /^(?:E(?:CONN\w+|PIPE|TIMEDOUT|HOSTUNREACH|NOTFOUND)|08...|53300|57P0.)$/;
const AWAY_WORDS =
  /Connection terminated|not queryable|timeout exceeded when trying to connect|Stream isn't writeable|Command timed out|max retries per request|Connection is closed|^LOADING/;

function explain(error: unknown): Pick<Problem, 'status' | 'detail' | 'field'> {
  if (error instanceof InvalidInput) return { status: 400, detail: `${error.message}.`, field: error.field };
  if (error instanceof HttpException) return { status: error.getStatus(), detail: error.message };
  const { status } = error as { status?: unknown };
  if (status === 413) return { status, detail: `The body is larger than ${LARGEST_BODY} bytes.` };
  if (typeof status === 'number' && status >= 400 && status < 500)
    return { status, detail: messageOf(error) };
  if (codeOf(error) === QUERY_CANCELLED) {
    return {
      status: 422,
      detail: `The search took over ${READ_TIMEOUT_SECONDS} s. Shorten its range or add a filter.`,
    };
  }
  if (AWAY_CODES.test(codeOf(error) ?? '') || AWAY_WORDS.test(messageOf(error))) {
    warnOccasionally('away', `Cannot answer requests: ${messageOf(error)}`);
    return { status: 503, detail: 'PostgreSQL or Redis is not answering. Try again shortly.' };
  }
  // Not the error itself: a failed query carries its parameters, and those are subscribers' data.
  log.error({ stack: error instanceof Error ? error.stack : String(error) }, 'A request failed');
  return { status: 500, detail: "Something went wrong. The API's log has the cause." };
}

/** Every error leaves as RFC 9457 problem details. */
@Catch()
export class ProblemFilter implements ExceptionFilter {
  catch(error: unknown, host: ArgumentsHost): void {
    const explained = explain(error);
    const problem: Problem = {
      type: 'about:blank',
      title: STATUS_CODES[explained.status] ?? 'Error',
      ...explained,
    };
    const response = host.switchToHttp().getResponse<Response>();
    if (response.headersSent) return void response.destroy();
    if (problem.status === 401) response.setHeader('WWW-Authenticate', 'Bearer');
    response.status(problem.status).type(PROBLEM_JSON).json(problem);
  }
}
