import type { RequestHandler } from 'express';
import { SECOND } from '#libs/domain';
import { counter, histogram } from '#libs/telemetry';

const responses = counter('hummingbird_http_responses_total', 'Responses, by the class of their status.', [
  'status',
]);
const duration = histogram(
  'hummingbird_http_request_duration_seconds',
  'From a request to the end of its response, for those that were not refused.',
  ['route'],
  [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10],
);

for (const status of ['2xx', '3xx', '4xx', '5xx']) responses.inc({ status }, 0);
duration.zero({ route: 'POST /api/v1/lookups' });

/** A route is named by its pattern and never by its URL, which may hold a subscriber's name. */
export const measureRequests: RequestHandler = (request, response, next) => {
  const began = performance.now();
  response.once('finish', () => {
    const status = `${Math.floor(response.statusCode / 100)}xx`;
    const { path } = (request.route ?? {}) as { path?: string };
    responses.inc({ status });
    if (path?.startsWith('/api/') && status !== '4xx')
      duration.observe({ route: `${request.method} ${path}` }, (performance.now() - began) / SECOND);
  });
  next();
};
