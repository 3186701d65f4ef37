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
  }),
) {}

export const PROBLEM_JSON = 'application/problem+json';

/** Describes a controller's errors in the OpenAPI document. */
export const ApiProblems = (): ClassDecorator =>
  applyDecorators(
    ApiExtraModels(Problem),
    ApiResponse({
      status: 'default',
      description: '400 bad input, 401 not signed in, 429 too fast, 503 a server is away.',
      content: { [PROBLEM_JSON]: { schema: { $ref: getSchemaPath(Problem) } } },
    }),
  );
