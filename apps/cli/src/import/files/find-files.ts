import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf, compareText, InvalidInput, messageOf } from '#libs/domain';
import { STANDARD_INPUT } from '../options';

export interface FoundFile {
  path: string;
  /** Null for a pipe. */
  size: number | null;
  modifiedAt: number | null;
}

const MOST_FILES = 200_000;

/** Each file once, oldest first, so that an open is usually read before its close. Hidden files are passed over. */
export async function findFiles(paths: readonly string[]): Promise<FoundFile[]> {
  const found: FoundFile[] = [];
  const seen = new Set<string>();

  async function visit(path: string, named: boolean): Promise<void> {
    const status = await stat(path);
    if (!status.isFile() && !status.isDirectory()) {
      if (named) found.push({ path, size: null, modifiedAt: null });
      return;
    }
    const real = await realpath(path);
    if (seen.has(real)) return;
    if (seen.add(real).size > MOST_FILES)
      throw new InvalidInput('The import', `has more than ${MOST_FILES} files: take fewer folders at a time`);
    if (status.isFile()) return void found.push({ path, size: status.size, modifiedAt: status.mtimeMs });
    for (const name of await readdir(path)) if (!name.startsWith('.')) await visit(join(path, name), false);
  }

  for (const path of new Set(paths)) {
    if (path === STANDARD_INPUT) found.push({ path, size: null, modifiedAt: null });
    else {
      await visit(path, true).catch((error: unknown) => {
        if (error instanceof InvalidInput) throw error;
        const missing = codeOf(error) === 'ENOENT' && (error as NodeJS.ErrnoException).path === path;
        throw new InvalidInput(path, missing ? 'does not exist' : `cannot be read: ${messageOf(error)}`);
      });
    }
  }
  if (found.length === 0) throw new InvalidInput(paths.join(', '), 'holds no files');
  return found.sort((a, b) => (a.modifiedAt ?? 0) - (b.modifiedAt ?? 0) || compareText(a.path, b.path));
}
