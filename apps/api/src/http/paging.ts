import { z } from 'zod';
import type { Page, Position } from '#libs/database';
import { InvalidInput, readWholeNumber } from '#libs/domain';
import { dto } from './dto';
import { readBy } from './validation';

export const LARGEST_PAGE = 1000;
const LAST_INSTANT = Date.UTC(9001, 0);

/** `tie` is what the listing's tie-breaker looks like, so that a cursor from another listing is refused. */
function readCursor(field: string, text: string, tie: RegExp): Position {
  const [, at, rest = ''] = /^(\d{1,15}) (.*)$/.exec(Buffer.from(text, 'base64url').toString()) ?? [];
  if (Number(at) < LAST_INSTANT && tie.test(rest)) return { at: Number(at), tie: rest };
  throw new InvalidInput(field, 'must be the nextCursor of the page before');
}

export const pagingFields = (
  tie: RegExp,
): {
  limit: z.ZodPrefault<z.ZodType<number, string>>;
  cursor: z.ZodOptional<z.ZodType<Position, string>>;
} => ({
  limit: readBy((field, text) => readWholeNumber(field, text, 1, LARGEST_PAGE))
    .prefault('100')
    .describe(`Items on a page, up to ${LARGEST_PAGE}.`),
  cursor: readBy((field, text) => readCursor(field, text, tie))
    .optional()
    .describe('The nextCursor of the page before.'),
});

export const listOf = <Item extends z.ZodType>(
  item: Item,
): z.ZodObject<{ items: z.ZodArray<Item>; nextCursor: z.ZodNullable<z.ZodString> }> =>
  z.object({
    items: z.array(item),
    nextCursor: z
      .string()
      .nullable()
      .describe('Null on the last page. Any other page may be short, or empty.'),
  });

export const presentPage = <Found, Item>(
  { items, next }: Page<Found>,
  present: (found: Found) => Item,
): { items: Item[]; nextCursor: string | null } => ({
  items: items.map(present),
  nextCursor: next && Buffer.from(`${next.at} ${next.tie}`).toString('base64url'),
});

/** Paging for a listing whose order is that of a whole-number id. */
export const idPagingFields = pagingFields(/^\d{1,15}$/);

export class IdPaging extends dto(z.strictObject(idPagingFields)) {}

/** Paging for a listing whose ties are broken by a UUID. */
export class UuidPaging extends dto(
  z.strictObject(pagingFields(/^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/)),
) {}

export const positionOfId = ({ id }: { id: number }): Position => ({ at: 0, tie: String(id) });

/** Paging for a listing that is short enough to be read whole. */
export class ShortListPaging extends dto(z.strictObject(pagingFields(/^short$/))) {}

export function presentShortList<Found, Item>(
  all: readonly Found[],
  { limit, cursor }: ShortListPaging,
  present: (found: Found) => Item,
): { items: Item[]; nextCursor: string | null } {
  const [start, end] = [cursor?.at ?? 0, (cursor?.at ?? 0) + limit];
  const next = end < all.length ? { at: end, tie: 'short' } : null;
  return presentPage({ items: all.slice(start, end), next }, present);
}
