import type { Server } from 'node:https';
import type { DynamicModule, INestApplication } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import { DocumentBuilder, type OpenAPIObject, SwaggerModule } from '@nestjs/swagger';
import { cleanupOpenApiDoc } from 'nestjs-zod';
import { cannotListen, listenersOf, type Settings } from '#libs/config';
import { followRenewals, NEST_OPTIONS, readCertificate } from '#libs/runtime';
import { limitBodies } from './body-limits';
import { setBrowserRules } from './browser-rules';
import { consoleFiles } from './console-files';
import { measureRequests } from './request-metrics';
import { limitRate } from './request-rate';

export function openApiDocument(app: INestApplication): OpenAPIObject {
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
  return cleanupOpenApiDoc(SwaggerModule.createDocument(app, about));
}

function describe(app: INestApplication): void {
  SwaggerModule.setup('docs', app, () => openApiDocument(app), {
    customSiteTitle: 'HummingBird API',
    // By default the page sends the document's address to a validator on the internet.
    swaggerOptions: { validatorUrl: null },
  });
}

export async function serve(root: DynamicModule, settings: Settings): Promise<INestApplication> {
  const httpsOptions = readCertificate(settings, 'HTTP');
  const options = { ...NEST_OPTIONS, bodyParser: false, httpsOptions };
  const app = await NestFactory.create<NestExpressApplication>(root, options);
  followRenewals([settings.HB_HTTP_TLS_CERT, settings.HB_HTTP_TLS_KEY], () =>
    (app.getHttpServer() as Server).setSecureContext({ ...readCertificate(settings, 'HTTP') }),
  );
  app.use(measureRequests);
  setBrowserRules(app, settings);
  app.use(limitRate(settings.HB_HTTP_RATE));
  limitBodies(app);
  app.use(consoleFiles());
  describe(app);
  await app.init();
  const { http } = listenersOf(settings);
  await app.listen(http.port, http.host).catch((error: unknown) => {
    throw cannotListen(http, error);
  });
  return app;
}
