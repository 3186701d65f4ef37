import { ApiResponse, getSchemaPath, ApiExtraModels } from '@nestjs/swagger';
import { applyDecorators } from '@nestjs/common';
import { z } from 'zod';
import { dto } from './dto';

export class Problem extends dto(
  z.object({
    type: z.string().meta({ example: 'about:blank' }),
    title: z.string().meta({ example: 'Bad Request' }),
    status: z.int().meta({ example: 400 }),
    detail: z.string().meta({ example: 'port must be a whole number from 0 to 65535.' }),
    field: z.string().optional().meta({ description: 'The input at fault, if one is.', example: 'port' }),
    choices: z
      .array(z.object({ label: z.string(), change: z.record(z.string(), z.string()) }))
      .optional()
      .describe('Where the input has several readings: each, with the fields to set for it.'),
  }),
) {}

export const PROBLEM_JSON = 'application/problem+json';

/** Describes a controller's errors in the OpenAPI document. */
export const ApiProblems = (): ClassDecorator =>
  applyDecorators(
    ApiExtraModels(Problem),
    ApiResponse({
      status: 'default',
      description:
        '400 bad input, 401 not signed in, 404 not found, 409 in conflict, 429 too fast, 503 a server is away.',
      content: { [PROBLEM_JSON]: { schema: { $ref: getSchemaPath(Problem) } } },
    }),
  );
