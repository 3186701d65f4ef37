import { createZodValidationPipe } from 'nestjs-zod';
import { z } from 'zod';
import { InvalidInput, readText } from '#libs/domain';

const TYPE_NAMES: Record<string, string> = {
  array: 'a list',
  boolean: 'true or false',
  int: 'a whole number',
  object: 'an object',
};

const bounded = (origin: string, bound: string): string =>
  ({ string: `must have ${bound} characters`, array: `must have ${bound} entries` })[origin] ??
  `must be ${bound}`;

/** Zod's messages, reworded to follow a field's name as the readers' own do. */
z.config({
  customError: (issue) => {
    if (issue.input === undefined) return 'is required';
    if (issue.code === 'too_big') return bounded(issue.origin, `at most ${issue.maximum}`);
    if (issue.code === 'too_small') return bounded(issue.origin, `at least ${issue.minimum}`);
    if (Array.isArray(issue.input)) return 'must be one value, given once';
    if (issue.code === 'invalid_type')
      return `must be ${TYPE_NAMES[issue.expected] ?? `a ${issue.expected}`}`;
    if (issue.code === 'invalid_value') return `must be one of ${issue.values.join(', ')}`;
    return issue.code === 'invalid_union' ? 'must be a number or a string' : undefined;
  },
});

/** A misspelt field is refused, because leaving it out would widen the search and could change the answer. */
export function invalidInput(error: unknown): InvalidInput {
  const issues = error instanceof z.ZodError ? error.issues : [];
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  if (issue?.code === 'unrecognized_keys') {
    return new InvalidInput(
      [...issue.path, issue.keys[0]].join('.').slice(0, 100),
      'is not a field of this request: see /docs',
    );
  }
  if (issue?.path.length) return new InvalidInput(issue.path.join('.'), issue.message);
  return new InvalidInput('body', 'must be a JSON object, sent as Content-Type: application/json');
}

export const ValidationPipe = createZodValidationPipe({ createValidationException: invalidInput });

/** A field of a query, read by one of the domain's readers. */
export const readBy = <Value>(read: (field: string, text: string) => Value): z.ZodType<Value, string> =>
  z.string().transform((text, context) => {
    try {
      return read('', text);
    } catch (error) {
      if (!(error instanceof InvalidInput)) throw error;
      context.addIssue(error.problem);
      return z.NEVER;
    }
  });

/** Text in a URL, and text or a number in JSON. */
export const numberBy = (read: (field: string, text: string) => number): z.ZodType<number, string | number> =>
  z.union([z.string(), z.number()]).transform(String).pipe(readBy(read));

/** Text that a person typed, without the spaces around it. */
export const trimmedText = (longest: number): z.ZodType<string, string> =>
  readBy((field, text) => readText(field, text.trim(), longest));

export const instant = z.string().meta({ format: 'date-time', example: '2026-03-04T14:05:09.000Z' });
