import { inject, type Signal, signal, type Type, type WritableSignal } from '@angular/core';
import { toObservable, toSignal } from '@angular/core/rxjs-interop';
import { debounceTime } from 'rxjs';
import { Feedback } from './feedback';
import type { ImportKind } from './import-dialog';

/** What is in a search box, and the same once typing has paused. Make it where `inject` works. */
export class Typing {
  readonly text: WritableSignal<string> = signal('');
  readonly settled: Signal<string>;

  constructor(pause: number) {
    this.settled = toSignal(toObservable(this.text).pipe(debounceTime(pause)), { initialValue: '' });
  }
}

/** Editing, importing and deleting on a page with a list, which is then loaded again. Make it where `inject` works. */
export class ListEditing {
  private readonly feedback = inject(Feedback);

  constructor(private readonly list: { reload(): void }) {}

  /** The dialog closes with what it saved. */
  async edit<Saved>(
    dialog: Type<unknown>,
    data: unknown,
    nameOf: (saved: Saved) => string,
    width?: string,
  ): Promise<void> {
    const saved = await this.feedback.open<Saved>(dialog, data, width);
    if (saved) await this.done(`${nameOf(saved)} is saved.`);
  }

  async importFile(kind: ImportKind): Promise<void> {
    const { ImportDialog } = await import('./import-dialog');
    const outcome = await this.feedback.open<string>(ImportDialog, kind, '900px');
    if (outcome) await this.done(outcome);
  }

  async remove(
    name: string,
    consequence: string,
    work: () => Promise<unknown>,
    done = `${name} is deleted.`,
  ): Promise<void> {
    const question = { heading: `Delete ${name}?`, consequence, action: 'Delete' };
    if (await this.feedback.attemptIfSure(question, work, done)) this.list.reload();
  }

  private done(message: string): Promise<void> {
    this.list.reload();
    return this.feedback.say(message);
  }
}

/** The options of a call to a route that ends in `{id}`. */
export const withId = (id: number): { params: { path: { id: string } } } => ({
  params: { path: { id: String(id) } },
});
