import { closeSync, openSync, writeFileSync } from 'node:fs';
import { StartupError } from '#libs/config';
import { iso, messageOf, SECOND } from '#libs/domain';
import type { Truth } from '#libs/simulator';

const LINES_PER_WRITE = 1000;

/** One JSON object a line: each session and each connection, as it begins. */
export class TruthFile {
  private readonly descriptor: number;
  private readonly lines: string[] = [];

  constructor(file: string) {
    try {
      this.descriptor = openSync(file, 'w');
    } catch (error) {
      throw new StartupError(`Cannot write the truth to ${file}: ${messageOf(error)}`);
    }
  }

  add(truth: Truth): void {
    const line = JSON.stringify({
      ...truth,
      started: iso(truth.started * SECOND),
      ended: iso(truth.ended * SECOND),
    });
    if (this.lines.push(`${line}\n`) >= LINES_PER_WRITE) this.flush();
  }

  close(): void {
    this.flush();
    closeSync(this.descriptor);
  }

  private flush(): void {
    writeFileSync(this.descriptor, this.lines.splice(0).join(''));
  }
}
