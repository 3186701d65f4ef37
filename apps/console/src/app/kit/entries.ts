import { Problem } from '../api/problem';

/** The entries of a list that was typed or pasted: one on each line, or parted by commas or spaces. */
export const entriesOf = (text: string): string[] =>
  text
    .replace(/(\d) *[-–] *(?=\d)/g, '$1-')
    .split(/[\s,;]+/)
    .filter(Boolean);

/** For entries that may hold spaces and commas. */
export const linesOf = (text: string): string[] =>
  text
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);

/** The API names a bad entry by its index. Whoever typed the list needs the entry itself. */
export const namingEntry =
  (lists: Record<string, readonly unknown[]>) =>
  (error: unknown): never => {
    if (!(error instanceof Problem)) throw error;
    const [place = '', field = '', index] = /^(.+)\.(\d+)$/.exec(error.field ?? '') ?? [];
    const entry = lists[field]?.[Number(index)];
    if (entry === undefined || !error.message.startsWith(place)) throw error;
    throw new Problem(error.status, `“${entry as string}”${error.message.slice(place.length)}`, field);
  };
