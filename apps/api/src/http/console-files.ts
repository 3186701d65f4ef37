import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import path from 'node:path';
import type { NextFunction, Request, RequestHandler, Response } from 'express';
import staticFiles from 'express-static-gzip';
import { codeOf } from '#libs/domain';

/** Where the build puts it: dist/console. */
const DIRECTORY = path.join(__dirname, '../../../../console');
const NOT_THE_CONSOLE = /^\/(?:api|docs|docs-json|docs-yaml|health|metrics)(?:\/|$)/i;
const NAMED_BY_CONTENT = /-[A-Z\d]{8}\.(?:js|css|woff2)(?:\.br|\.gz)?$/;

/** Nothing inline runs and nothing comes from elsewhere. The nonce is for the style sheets that Angular adds. */
const policy = (nonce: string): string =>
  [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' 'nonce-${nonce}'`,
    "img-src 'self' data:",
    "font-src 'self'",
    "connect-src 'self'",
    "base-uri 'self'",
    "form-action 'self'",
    "frame-ancestors 'none'",
  ].join('; ');

async function sendPage(response: Response): Promise<void> {
  response.setHeader('Cache-Control', 'no-store');
  try {
    const page = await readFile(path.join(DIRECTORY, 'index.html'), 'utf8');
    const nonce = randomBytes(16).toString('base64');
    response.setHeader('Content-Security-Policy', policy(nonce));
    response.type('html').send(page.replace('<hb-root', `<hb-root ngCspNonce="${nonce}"`));
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
    response
      .status(503)
      .type('text')
      .send('The console is not built: run "npm run build". The API is described at /docs.\n');
  }
}

/** The console's files, and its one page for every path that its router may know. */
export function consoleFiles(): RequestHandler {
  const files = staticFiles(DIRECTORY, {
    index: false,
    enableBrotli: true,
    orderPreference: ['br'],
    serveStatic: {
      redirect: false,
      setHeaders: (response, file) =>
        response.setHeader(
          'Cache-Control',
          NAMED_BY_CONTENT.test(file) ? 'public, max-age=31536000, immutable' : 'no-cache',
        ),
    },
  });
  return (request: Request, response: Response, next: NextFunction) => {
    if (!['GET', 'HEAD'].includes(request.method) || NOT_THE_CONSOLE.test(request.path)) return next();
    if (path.extname(request.path) && request.path !== '/index.html')
      return void files(request, response, next);
    return sendPage(response);
  };
}
