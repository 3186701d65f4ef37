// Prints the OpenAPI document. In preview mode Nest constructs no provider, so no server is needed.
import { NestFactory } from '@nestjs/core';
import { exitWith, parseSettings } from '#libs/config';
import { NEST_OPTIONS, RuntimeModule } from '#libs/runtime';
import { ApiModule } from './api.module';
import { openApiDocument } from './http/serve';

const byName = (named: object = {}): object =>
  Object.fromEntries(Object.entries(named).sort(([a], [b]) => (a < b ? -1 : 1)));

async function print(): Promise<void> {
  const root = RuntimeModule.around(ApiModule, 'api', parseSettings({}), 'fails');
  const { paths, components, ...rest } = openApiDocument(
    await NestFactory.create(root, { ...NEST_OPTIONS, preview: true }),
  );
  // Sorted, so that changes to different routes merge.
  const sorted = {
    ...rest,
    paths: byName(paths),
    components: { ...components, schemas: byName(components?.schemas) },
  };
  console.log(JSON.stringify(sorted, null, 2));
}

print().catch(exitWith);
