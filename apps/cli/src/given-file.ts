import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { StartupError } from '#libs/config';
import { messageOf } from '#libs/domain';
import { LARGEST_FILE } from '#libs/spreadsheets';

/** A spreadsheet's bytes. Of one that is too large, only enough for its reader to say so. */
export function readGivenFile(file: string): Promise<Buffer> {
  return buffer(createReadStream(file, { end: LARGEST_FILE })).catch((error: unknown) => {
    throw new StartupError(`Cannot read ${file}: ${messageOf(error)}.`);
  });
}
