import { DestroyRef, effect, inject, signal, untracked } from '@angular/core';
import { messageOf } from './problem';

/** To spread into a call's options: `api.GET(path, { ...request, params })`. */
export type RequestOptions = {
  signal: AbortSignal;
  headers: Record<string, string>;
};

export interface LoadOptions<Params = unknown> {
  /** Seconds between refreshes, or 0 for none. It may read signals. */
  every?: () => number;
  /** Shows the old value until the one for new parameters has come. */
  keep?: boolean | ((before: Params, now: Params) => boolean);
}

/**
 * Data that follows signals, and is fetched again whenever `params` changes; nothing is fetched while that is
 * undefined. Unlike Angular's resource, it keeps its value through a failed refresh, and marks refreshes as
 * background work so that they do not keep an idle sign-in alive.
 */
export class Loaded<Value, Params = unknown> {
  readonly value = signal<Value | undefined>(undefined);
  readonly error = signal<string | undefined>(undefined);
  readonly failure = signal<unknown>(undefined);
  /** Somebody is waiting: a background refresh does not count. */
  readonly loading = signal(false);
  private running?: AbortController;
  /** The value on show answers earlier parameters. */
  private isKept = false;

  constructor(
    private readonly params: () => Params | undefined,
    private readonly fetch: (params: Params, request: RequestOptions) => Promise<Value>,
    { every, keep = false }: LoadOptions<Params> = {},
  ) {
    let before: Params | undefined;
    effect(() => {
      const now = params();
      const keeps =
        before !== undefined && now !== undefined && (typeof keep === 'boolean' ? keep : keep(before, now));
      before = now;
      untracked(() => {
        if (!keeps) this.value.set(undefined);
        this.isKept = keeps;
        void this.run(false);
      });
    });
    effect((onCleanup) => {
      const seconds = every?.() ?? 0;
      if (seconds === 0) return;
      const timer = setInterval(() => this.refresh(), seconds * 1000);
      onCleanup(() => clearInterval(timer));
    });
    inject(DestroyRef).onDestroy(() => this.running?.abort());
  }

  reload(): void {
    void this.run(false);
  }

  refresh(): void {
    if (!this.running && !document.hidden) void this.run(true);
  }

  private async run(background: boolean): Promise<void> {
    this.running?.abort();
    this.running = undefined;
    const params = this.params();
    this.loading.set(params !== undefined && !background);
    if (!background) this.fail(undefined);
    if (params === undefined) return;
    const { signal } = (this.running = new AbortController());
    try {
      const value = await this.fetch(params, { signal, headers: background ? { 'X-Background': '1' } : {} });
      if (signal.aborted) return;
      this.value.set(value);
      this.fail(undefined);
    } catch (error) {
      if (signal.aborted) return;
      if (this.isKept) this.value.set(undefined);
      this.fail(error);
    }
    this.isKept = false;
    this.running = undefined;
    this.loading.set(false);
  }

  private fail(error: unknown): void {
    this.failure.set(error);
    this.error.set(error === undefined ? undefined : messageOf(error));
  }
}

/** Data with no parameters. Call it where `inject` works. */
export const load = <Value>(
  fetch: (request: RequestOptions) => Promise<Value>,
  options?: LoadOptions,
): Loaded<Value, null> =>
  new Loaded(
    () => null,
    (_, request) => fetch(request),
    options,
  );

export const loadFor = <Params, Value>(
  params: () => Params | undefined,
  fetch: (params: Params, request: RequestOptions) => Promise<Value>,
  options?: LoadOptions<Params>,
): Loaded<Value, Params> => new Loaded(params, fetch, options);

/** What the kit's views need to know of something that loads. */
export interface LoadingOf<Value> {
  value: () => Value | undefined;
  error: () => string | undefined;
  loading: () => boolean;
  reload(): void;
}

export type Loading = LoadingOf<unknown>;
