import type { QueryBus } from '@nestjs/cqrs';
import type { EntityManager } from 'typeorm';
import type { z } from 'zod';
import type { Page, Position } from '#libs/database';
import { InvalidInput, type Permission } from '#libs/domain';
import type { Column, Note } from '#libs/table-files';
import { invalidInput } from '../../http/validation';

/** As the query string of the search would have it. */
export type Filter = Record<string, string>;

export interface Batch {
  /** As the API shows them. */
  items: object[];
  /** From 0 to 1. */
  progress: number;
}

export interface Source {
  title: string;
  notes: Note[];
  batches: AsyncIterable<Batch> | Batch[];
}

export interface Prepared {
  columns: Column[];
  /** Refuses what reading would, so that the caller hears of it at once. */
  check(manager: EntityManager): unknown;
  read(queries: QueryBus): Source | Promise<Source>;
}

/** Something that can be exported. */
export interface ExportKind {
  title: string;
  /** What it takes to see these rows anywhere else. */
  permissions(filter: Filter): Permission[];
  /** Empty where they depend on the filter. */
  columns: Column[];
  /** Refuses a wrong filter at once, and reads nothing yet. */
  prepare(filter: Filter, timeZone: string): Prepared;
}

export function readFilter<Parsed>(schema: z.ZodType<Parsed>, filter: Filter): Parsed {
  const { data, error } = schema.safeParse(filter);
  if (!error) return data;
  const { field, problem } = invalidInput(error);
  throw new InvalidInput(`filter.${field}`, problem);
}

interface Listing<Parsed, Found> extends Omit<ExportKind, 'prepare'> {
  filter: z.ZodType<Parsed>;
  page(queries: QueryBus, filter: Parsed, after: Position | null): Promise<Page<Found>>;
  check?(manager: EntityManager, filter: Parsed): unknown;
  present(found: Found): object;
  /** How much lies beyond a position, in any unit. */
  left(filter: Parsed, position: Position): number;
}

async function* batchesOf<Parsed, Found>(
  listing: Listing<Parsed, Found>,
  queries: QueryBus,
  filter: Parsed,
): AsyncIterable<Batch> {
  let whole: number | undefined;
  const ask = (after: Position | null): Promise<Page<Found>> => {
    const page = listing.page(queries, filter, after);
    // It is awaited later, and may fail before then.
    page.catch(() => undefined);
    return page;
  };
  for (let coming: Promise<Page<Found>> | null = ask(null); coming;) {
    const { items, next }: Page<Found> = await coming;
    // PostgreSQL reads the next page while this one is written.
    coming = next && ask(next);
    const left = next ? Math.max(0, listing.left(filter, next)) : 0;
    whole ??= left;
    yield { items: items.map((found) => listing.present(found)), progress: whole > 0 ? 1 - left / whole : 0 };
  }
}

/** A kind that follows a search from page to page, so that it cannot differ from it. */
export const listed = <Parsed, Found>(listing: Listing<Parsed, Found>): ExportKind => ({
  ...listing,
  prepare(given) {
    const filter = readFilter(listing.filter, given);
    const { title, columns } = listing;
    return {
      columns,
      check: (manager) => listing.check?.(manager, filter),
      read: (queries) => ({ title, notes: [], batches: batchesOf(listing, queries, filter) }),
    };
  },
});
