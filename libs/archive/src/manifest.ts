import { readFile, rm, rmdir } from 'node:fs/promises';
import path from 'node:path';
import { iso, isoOrNull, type StoragePeriod } from '#libs/domain';
import type { ArchiveFile } from './archive-file';
import { replaceFile } from './volume-directory';

/** It has no time of writing, so the same files always give the same text. */
function manifestOf(period: StoragePeriod, files: readonly ArchiveFile[]): string {
  const manifest = {
    format: 'hummingbird-archive',
    version: 1,
    kind: period.kind,
    period: period.name,
    rows: files.reduce((sum, file) => sum + (file.content === period.kind ? file.rows : 0), 0),
    files: files.map(({ name, content, from, to, earliestStart, rows, bytes, sha256 }) => ({
      name,
      content,
      rows,
      bytes,
      sha256,
      ...(content === period.kind && {
        endedFrom: iso(from),
        endedBefore: iso(to + 1),
        earliestStart: isoOrNull(earliestStart),
      }),
    })),
  };
  return `${JSON.stringify(manifest, null, 2)}\n`;
}

function textsOf(period: StoragePeriod, files: readonly ArchiveFile[]): [name: string, text: string][] {
  const sorted = files.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  return [
    ['SHA256SUMS', sorted.map(({ sha256, name }) => `${sha256}  ${name}\n`).join('')],
    ['manifest.json', manifestOf(period, sorted)],
  ];
}

/** With no files, it removes the manifest, and the directory if that leaves it empty. */
export async function writeManifest(
  directory: string,
  period: StoragePeriod,
  files: readonly ArchiveFile[],
): Promise<void> {
  for (const [name, text] of textsOf(period, files)) {
    const file = path.join(directory, name);
    if (files.length > 0) await replaceFile(file, text);
    else for (const each of [file, `${file}.new`]) await rm(each, { force: true });
  }
  if (files.length === 0) await rmdir(directory).catch(() => undefined);
}

export async function hasManifest(
  directory: string,
  period: StoragePeriod,
  files: readonly ArchiveFile[],
): Promise<boolean> {
  for (const [name, text] of textsOf(period, files))
    if ((await readFile(path.join(directory, name), 'utf8').catch(() => null)) !== text) return false;
  return true;
}
