import { createZodDto, type ZodDto } from 'nestjs-zod';
import { z } from 'zod';

/**
 * A class that validates by the schema and describes itself to Swagger. The description is made here, in
 * OpenAPI 3.0's dialect: by default zod writes a nullable field as a list of types, which Nest takes for an array.
 */
export function dto<Schema extends z.ZodObject>(schema: Schema): ZodDto<Schema, false> {
  const { properties } = z.toJSONSchema(schema, {
    target: 'openapi-3.0',
    io: 'input',
    override({ jsonSchema }) {
      // Swagger UI would show the largest safe integer as the example of every count and port.
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
    },
  });
  return createZodDto(schema.meta({ properties }));
}
