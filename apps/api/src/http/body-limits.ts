import type { IncomingMessage } from 'node:http';
import type { NestExpressApplication } from '@nestjs/platform-express';

const KIB = 1024;
export const LARGEST_BODY = 16 * KIB;

/** Routes that take more, in bytes. */
const LARGER: Record<string, number> = {
  '/api/v1/accounting': 2048 * KIB,
  '/api/v1/nat-rules': 1024 * KIB,
  '/api/v1/nat-rules/preview': 1024 * KIB,
  '/api/v1/lookups/notices': 512 * KIB,
};

export function limitBodies(app: NestExpressApplication): void {
  for (const [path, limit] of Object.entries(LARGER)) {
    const type = ({ url = '', headers }: IncomingMessage): boolean =>
      url.split('?', 1)[0] === path && /^application\/json\b/i.test(headers['content-type'] ?? '');
    app.useBodyParser('json', { limit, type });
  }
  app.useBodyParser('json', { limit: LARGEST_BODY });
}
