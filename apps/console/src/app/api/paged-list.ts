import { computed, linkedSignal, type Signal, type WritableSignal } from '@angular/core';
import { type Loaded, loadFor, type LoadOptions, type RequestOptions } from './load';

export interface Page<Item> {
  items: Item[];
  nextCursor: string | null;
}

export interface Paging {
  limit: string;
  cursor?: string;
}

type FetchPage<Params, Item> = (
  params: Params,
  paging: Paging,
  request: RequestOptions,
) => Promise<Page<Item>>;

/** The API may give an empty page that is not the last. So many are skipped before the user is asked. */
const MOST_EMPTY_PAGES = 10;

/** One page at a time of a list that goes by cursor. New parameters lead back to the first page. */
export class PagedList<Item, Params = unknown> {
  readonly page: Loaded<Page<Item>, { params: Params; cursor?: string }>;
  readonly items: Signal<Item[]> = computed(() => this.page.value()?.items ?? []);
  readonly hasNext = computed(() => Boolean(this.page.value()?.nextCursor));
  /** The pages before this one: how many items each had, and the cursor that it ended with. */
  private readonly trail: WritableSignal<{ count: number; cursor: string }[]>;
  readonly hasPrevious = computed(() => this.trail().length > 0);
  readonly itemsBefore = computed(() => this.trail().reduce((sum, { count }) => sum + count, 0));

  constructor(
    params: () => Params | undefined,
    fetch: FetchPage<Params, Item>,
    { size = 50, keep = true, every }: Pick<LoadOptions, 'every'> & { size?: number; keep?: boolean } = {},
  ) {
    const current = computed(params);
    this.trail = linkedSignal({ source: current, computation: () => [] });
    this.page = loadFor<{ params: Params; cursor?: string }, Page<Item>>(
      () => {
        const params = current();
        return params === undefined ? undefined : { params, cursor: this.trail().at(-1)?.cursor };
      },
      async ({ params, cursor }, request) => {
        for (let skipped = 0; ; skipped++) {
          const page = await fetch(params, { limit: String(size), cursor }, request);
          if (page.items.length > 0 || page.nextCursor === null || skipped === MOST_EMPTY_PAGES) return page;
          cursor = page.nextCursor;
        }
      },
      // From page to page the rows always stay, and with them the button that has the focus.
      { every, keep: (before, now) => keep || before.params === now.params },
    );
  }

  next(): void {
    const cursor = this.page.value()?.nextCursor;
    if (!cursor || this.page.loading()) return;
    this.trail.update((trail) => [...trail, { count: this.items().length, cursor }]);
  }

  previous(): void {
    if (this.hasPrevious()) this.trail.update((trail) => trail.slice(0, -1));
  }

  reload(): void {
    this.page.reload();
  }
}
