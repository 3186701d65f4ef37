import { inject, signal } from '@angular/core';
import { takeUntilDestroyed } from '@angular/core/rxjs-interop';
import { ActivatedRoute, Router } from '@angular/router';

export type Query = Record<string, string | undefined>;

/** Without the values that say nothing. */
export const filled = (values: Record<string, string | number | null | undefined>): Record<string, string> =>
  Object.fromEntries(
    Object.entries(values).flatMap(([name, value]) => {
      const text = String(value ?? '');
      return text.trim() === '' ? [] : [[name, text]];
    }),
  );

/** A page's question, kept in its URL so that it can be shared, reloaded and gone back to. Make it where `inject` works. */
export class UrlQuery {
  private readonly router = inject(Router);
  private readonly route = inject(ActivatedRoute);
  private readonly current = signal<Query>({});
  readonly value = this.current.asReadonly();

  constructor() {
    this.route.queryParamMap
      .pipe(takeUntilDestroyed())
      .subscribe((map) =>
        this.current.set(filled(Object.fromEntries(map.keys.map((name) => [name, map.get(name)])))),
      );
  }

  /** The same question counts as asked again. */
  set(values: Parameters<typeof filled>[0]): void {
    const [next, now] = [filled(values), this.value()];
    if (Object.keys({ ...now, ...next }).every((name) => now[name] === next[name])) this.current.set(next);
    else void this.router.navigate([], { relativeTo: this.route, queryParams: next });
  }

  change(values: Query): void {
    this.set({ ...this.value(), ...values });
  }
}
