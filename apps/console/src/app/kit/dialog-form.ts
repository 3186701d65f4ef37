import { inject } from '@angular/core';
import type { AbstractControl } from '@angular/forms';
import { MatDialogRef } from '@angular/material/dialog';
import { Submission } from './submission';

/** A dialog's form. Make it where `inject` works. */
export class DialogForm extends Submission {
  private readonly dialog = inject(MatDialogRef);

  constructor(form: AbstractControl) {
    super(form);
    // A stray click beside the dialog must not throw away what was typed.
    this.dialog.disableClose = true;
    this.dialog
      .keydownEvents()
      .subscribe(({ key }) => key === 'Escape' && !this.busy() && this.dialog.close());
  }

  /** Closes the dialog with the work's result, or with true if it has none. */
  finish(work: () => Promise<unknown>): void {
    void this.run(async () => this.dialog.close((await work()) ?? true));
  }
}
