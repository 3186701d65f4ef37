import type { Page, Paging } from './paged-list';

/** The whole of a list that is short enough to be sorted and filtered in the page. */
export async function allPages<Item>(
  fetch: (paging: Paging) => Promise<{ data?: Page<Item> }>,
): Promise<Item[]> {
  const items: Item[] = [];
  let cursor: string | undefined;
  do {
    const { data } = await fetch({ limit: '1000', cursor });
    items.push(...(data?.items ?? []));
    cursor = data?.nextCursor ?? undefined;
  } while (cursor);
  return items;
}
