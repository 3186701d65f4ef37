import { Clipboard } from '@angular/cdk/clipboard';
import { Component, inject, input, signal } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { Icon } from './icon';

/** The CDK's clipboard also works over plain HTTP, where the browser's own is withheld. */
@Component({
  selector: 'hb-copy',
  imports: [Icon, MatButtonModule],
  host: { class: 'no-print' },
  template: `
    <button
      type="button"
      matIconButton
      [attr.aria-label]="copied() ? 'Copied' : label()"
      [title]="label()"
      (click)="copy()"
    >
      <hb-icon [name]="copied() ? 'check' : 'copy'" />
    </button>
  `,
})
export class CopyButton {
  readonly text = input.required<string>();
  readonly label = input('Copy');
  protected readonly copied = signal(false);
  private readonly clipboard = inject(Clipboard);

  protected copy(): void {
    this.copied.set(this.clipboard.copy(this.text()));
    setTimeout(() => this.copied.set(false), 1500);
  }
}
