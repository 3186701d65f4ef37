import { SECOND } from '#libs/domain';
import { MEGABYTE } from '#libs/spreadsheets';
import { grouped } from '../simulate/progress';

const WIDTH = 24;

/** On standard error: a line that rewrites itself at a terminal, and one every ten seconds anywhere else. */
export class ProgressBar {
  private bytes = 0;
  private shown = '';
  private readonly began = Date.now();
  private readonly timer = setInterval(() => this.show(), process.stderr.isTTY ? SECOND / 4 : 10 * SECOND);

  /** `total` is null where the end is not known. */
  constructor(
    private readonly total: number | null,
    private readonly describe: () => string,
  ) {}

  async *counting(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      this.bytes += chunk.length;
      yield chunk;
    }
  }

  /** Makes room for other output. */
  clear(): void {
    if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  }

  stop(): void {
    clearInterval(this.timer);
    this.clear();
  }

  private show(): void {
    const { stderr } = process;
    const text = `${this.position()}  ${this.describe()}`;
    if (stderr.isTTY) stderr.write(`\r${text.slice(0, (stderr.columns || 80) - 1)}\x1b[K`);
    else if (text !== this.shown) stderr.write(`${text}\n`);
    this.shown = text;
  }

  private position(): string {
    if (!this.total || this.bytes === 0) return `${grouped(this.bytes / MEGABYTE)} MB`;
    const share = Math.min(1, this.bytes / this.total);
    const left = Math.round(((Date.now() - this.began) * (1 - share)) / share / SECOND);
    const bar = '#'.repeat(share * WIDTH).padEnd(WIDTH, '-');
    return `[${bar}] ${Math.floor(share * 100)}%, ${left < 120 ? `${left} s` : `${Math.round(left / 60)} min`} left`;
  }
}
