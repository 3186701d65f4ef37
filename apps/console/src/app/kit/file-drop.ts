import { Component, input, output, signal } from '@angular/core';
import { FormatPipe } from './format-pipe';
import { Icon } from './icon';

/** Takes one file, chosen or dropped. The browser's own input lies over it unseen, and does both. */
@Component({
  selector: 'hb-file-drop',
  imports: [FormatPipe, Icon],
  host: { '[class.filled]': 'file()' },
  template: `
    <hb-icon [name]="file() ? 'spreadsheet' : 'upload'" [size]="20" />
    @if (file(); as file) {
      <p>
        <strong>{{ file.name }}</strong><br /><span class="muted small"
          >{{ file.size | format: 'bytes' }} · click to choose another</span
        >
      </p>
    } @else {
      <p>
        <strong>{{ label() }}</strong><br /><span class="muted small">Drop it here, or click to choose</span>
      </p>
    }
    <input #box type="file" title="" [accept]="accept()" [attr.aria-label]="label()" (change)="take(box)" />
  `,
  styles: `
    :host {
      position: relative;
      display: flex;
      align-items: center;
      justify-content: center;
      gap: 12px;
      padding: 32px 16px;
      border: 1px dashed var(--line-strong);
      border-radius: var(--radius);
      background: var(--sunken);
      overflow-wrap: anywhere;
    }
    :host(.filled) {
      justify-content: flex-start;
      padding-block: 8px;
    }
    :host(:hover),
    :host(:focus-within) {
      border-color: var(--accent);
    }
    :host(:has(:focus-visible)) {
      outline: 2px solid var(--accent);
    }
    hb-icon {
      color: var(--accent);
    }
    input {
      position: absolute;
      inset: 0;
      width: 100%;
      opacity: 0;
      cursor: pointer;
    }
  `,
})
export class FileDrop {
  readonly label = input.required<string>();
  readonly accept = input('');
  readonly chosen = output<File>();
  protected readonly file = signal<File | null>(null);

  protected take(box: HTMLInputElement): void {
    const file = box.files?.[0];
    if (!file) return;
    this.file.set(file);
    this.chosen.emit(file);
    // So that the same file can be chosen again, once it is mended.
    box.value = '';
  }
}
