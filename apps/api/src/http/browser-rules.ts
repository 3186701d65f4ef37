import type { NestExpressApplication } from '@nestjs/platform-express';
import type { NextFunction, Request, Response } from 'express';
import helmet from 'helmet';
import type { Settings } from '#libs/config';

/** What browsers and proxies may do with the answers, and which proxies are believed. */
export function setBrowserRules(app: NestExpressApplication, settings: Settings): void {
  app.set('trust proxy', settings.HB_TRUSTED_PROXIES);
  app.use(
    helmet({
      // Upgrading requests would break the pages wherever they are served over plain HTTP.
      contentSecurityPolicy: { directives: { upgradeInsecureRequests: null } },
      strictTransportSecurity: { includeSubDomains: false },
    }),
  );
  app.use('/api', (_: Request, response: Response, next: NextFunction) => {
    response.setHeader('Cache-Control', 'no-store');
    next();
  });
  // Without credentials: another site's page needs a token of its own, and never gets the console's cookie.
  if (settings.HB_CORS_ORIGINS.length > 0)
    app.enableCors({
      origin: settings.HB_CORS_ORIGINS,
      exposedHeaders: ['Retry-After', 'Content-Disposition'],
    });
}
