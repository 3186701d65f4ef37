import { accessSync, constants, readFileSync } from 'node:fs';
import path from 'node:path';
import { type Settings, unusableDataDirectory } from '#libs/config';
import { codeOf, iso } from '#libs/domain';
import { parseSpoolFile } from '#libs/intake';
import { spoolDirectories, spoolFilesIn, spoolRoot } from '#libs/queue';

interface SpoolSummary {
  name: string;
  bytes: number;
  batches: number;
  messages: number;
  oldest: string | null;
  newest: string | null;
  problems: string[];
}

function summarise(directory: string): SpoolSummary {
  const name = path.basename(directory);
  const summary: SpoolSummary = {
    name,
    bytes: 0,
    batches: 0,
    messages: 0,
    oldest: null,
    newest: null,
    problems: [],
  };
  for (const { file } of spoolFilesIn(directory)) {
    let bytes: Buffer;
    try {
      bytes = readFileSync(file);
    } catch (error) {
      // It has just been replayed.
      if (codeOf(error) === 'ENOENT') continue;
      throw error;
    }
    const read = parseSpoolFile(bytes);
    summary.bytes += bytes.length;
    if (read === null) summary.problems.push(`${file} was written by a later release`);
    else if (read.damagedBytes > 0) summary.problems.push(`${file} has ${read.damagedBytes} damaged bytes`);
    for (const { openedAt, senders } of read?.batches ?? []) {
      summary.batches++;
      summary.messages += senders.reduce((sum, { lengths }) => sum + lengths.length, 0);
      summary.oldest ??= iso(openedAt);
      summary.newest = iso(openedAt);
    }
  }
  return summary;
}

function inWords({ name, bytes, batches, messages, oldest, newest, problems }: SpoolSummary): string {
  const size = `${(bytes / 2 ** 20).toFixed(1)} MiB`;
  const contents = `${messages} messages in ${batches} batches, ${size}, from ${oldest} to ${newest}`;
  return [`${name}: ${batches === 0 ? 'empty' : contents}`, ...problems].join('\n  ');
}

/** Checks every frame, changes nothing and needs no server. It shows no message, so it needs no audit. */
export function inspectSpools(settings: Settings, json: boolean): void {
  try {
    accessSync(spoolRoot(settings), constants.R_OK);
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw unusableDataDirectory(settings, error);
  }
  const spools = spoolDirectories(settings).map(summarise);
  if (spools.some(({ problems }) => problems.length > 0)) process.exitCode = 1;
  const words = spools.map(inWords).join('\n') || `No agent has a spool in ${spoolRoot(settings)}.`;
  process.stdout.write(`${json ? JSON.stringify(spools, null, 2) : words}\n`);
}
