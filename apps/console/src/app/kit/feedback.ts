import { inject, Injectable, Injector, type Type } from '@angular/core';
import { firstValueFrom } from 'rxjs';
import { messageOf } from '../api/problem';
import type { Question } from './confirm-dialog';

/** Dialogs and passing messages. Their code is loaded when the first one is shown. */
@Injectable({ providedIn: 'root' })
export class Feedback {
  private readonly injector = inject(Injector);

  /** Resolves to what the dialog closed with. It reads `data` as MAT_DIALOG_DATA. */
  async open<Result>(dialog: Type<unknown>, data?: unknown, width = '520px'): Promise<Result | undefined> {
    const { MatDialog } = await import('@angular/material/dialog');
    return firstValueFrom(
      this.injector.get(MatDialog).open<unknown, unknown, Result>(dialog, { data, width }).afterClosed(),
    );
  }

  async confirm(question: Question): Promise<boolean> {
    const { ConfirmDialog } = await import('./confirm-dialog');
    return (await this.open(ConfirmDialog, question, '420px')) === true;
  }

  /** Good news fades; bad news stays until it is dismissed. */
  async say(message: string, { stays = false } = {}): Promise<void> {
    const { MatSnackBar } = await import('@angular/material/snack-bar');
    this.injector
      .get(MatSnackBar)
      .open(message, stays ? 'Dismiss' : undefined, { duration: stays ? undefined : 4000 });
  }

  /** For an action that has no form to show its refusal. Resolves to whether it was done. */
  async attempt(work: () => Promise<unknown>, done?: string): Promise<boolean> {
    try {
      await work();
      if (done) void this.say(done);
      return true;
    } catch (error) {
      void this.say(messageOf(error), { stays: true });
      return false;
    }
  }

  /** The same, after asking. */
  async attemptIfSure(question: Question, work: () => Promise<unknown>, done?: string): Promise<boolean> {
    return (await this.confirm(question)) && this.attempt(work, done);
  }
}
