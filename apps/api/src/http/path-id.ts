import { NotFoundException } from '@nestjs/common';
import { z } from 'zod';
import { readWholeNumber } from '#libs/domain';
import { dto } from './dto';
import { readBy } from './validation';

export const LARGEST_ID = 2 ** 31 - 1;

export const numberId = readBy((field, text) => readWholeNumber(field, text, 1, LARGEST_ID));
export const uuid = z.guid('must be a UUID');

/** For `@Param()` on a route with `:id`. */
export class NumberId extends dto(z.object({ id: numberId })) {}
export class Uuid extends dto(z.object({ id: uuid })) {}

/** `what` is the kind of thing that was looked for. */
export function found<Thing>(thing: Thing | null | undefined | false, what: string): Thing {
  if (thing === null || thing === undefined || thing === false)
    throw new NotFoundException(`There is no such ${what}.`);
  return thing;
}
