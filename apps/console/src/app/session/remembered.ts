import { effect, signal, type WritableSignal } from '@angular/core';

// A browser may refuse storage, or hold what another version wrote. Neither may stop the console.

export function recall(key: string): string | null {
  try {
    return localStorage.getItem(`hummingbird.${key}`);
  } catch {
    return null;
  }
}

export function remember(key: string, value: string): void {
  try {
    localStorage.setItem(`hummingbird.${key}`, value);
  } catch {
    // It then lasts as long as the page.
  }
}

/** A preference that this browser keeps. Call it where `inject` works. */
export function remembered<Value extends string>(
  key: string,
  fallback: Value,
  isValid: (text: string) => boolean = () => true,
): WritableSignal<Value> {
  const kept = recall(key);
  let last = kept !== null && isValid(kept) ? (kept as Value) : fallback;
  const value = signal(last);
  effect(() => {
    if (value() !== last) remember(key, (last = value()));
  });
  return value;
}
