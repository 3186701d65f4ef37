import type { DynamicModule, INestApplication } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import type { NextFunction, Request, Response } from 'express';
import helmet from 'helmet';
import { cleanupOpenApiDoc } from 'nestjs-zod';
import { cannotListen, listenersOf, type Settings } from '#libs/config';
import { NEST_OPTIONS } from '#libs/runtime';
import { LARGEST_BODY } from './validation';

function describe(app: INestApplication): void {
  const about = new DocumentBuilder()
    .setTitle('HummingBird')
    .setDescription(
      'Who held this public address and port at this time? Sign in with `POST /api/v1/auth/login`, ' +
        'then give the token under **Authorize**. Errors are RFC 9457 problem details.',
    )
    .setVersion('1')
    .addBearerAuth({ type: 'http', bearerFormat: 'opaque' })
    .addSecurityRequirements('bearer')
    .build();
  SwaggerModule.setup('docs', app, () => cleanupOpenApiDoc(SwaggerModule.createDocument(app, about)), {
    customSiteTitle: 'HummingBird API',
    // By default the page sends the document's address to a validator on the internet.
    swaggerOptions: { validatorUrl: null },
  });
}

export async function serve(root: DynamicModule, settings: Settings): Promise<INestApplication> {
  const app = await NestFactory.create<NestExpressApplication>(root, { ...NEST_OPTIONS, bodyParser: false });
  // Upgrading requests would break the pages wherever they are served over plain HTTP.
  app.use(helmet({ contentSecurityPolicy: { directives: { upgradeInsecureRequests: null } } }));
  app.use('/api', (_: Request, response: Response, next: NextFunction) => {
    response.setHeader('Cache-Control', 'no-store');
    next();
  });
  app.useBodyParser('json', { limit: LARGEST_BODY });
  app
    .getHttpAdapter()
    .getInstance()
    .get('/', (_: Request, response: Response) => response.redirect('docs'));
  describe(app);
  await app.init();
  const { http } = listenersOf(settings);
  await app.listen(http.port, http.host).catch((error: unknown) => {
    throw cannotListen(http, error);
  });
  return app;
}
