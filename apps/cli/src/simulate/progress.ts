import { SECOND } from '#libs/domain';

export const grouped = (count: number): string => Math.round(count).toLocaleString('en');

/** One line that rewrites itself at a terminal, and a line every few seconds anywhere else. */
export function showProgress(describe: () => string): () => void {
  const { stderr } = process;
  const show = (): boolean => stderr.write(stderr.isTTY ? `\r${describe()}\x1b[K` : `${describe()}\n`);
  const timer = setInterval(show, stderr.isTTY ? SECOND / 4 : 2 * SECOND);
  return () => {
    clearInterval(timer);
    show();
    if (stderr.isTTY) stderr.write('\n');
  };
}
