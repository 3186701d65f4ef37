import { createHash, randomUUID } from 'node:crypto';
import { createWriteStream, existsSync } from 'node:fs';
import { once } from 'node:events';
import { rename, rm } from 'node:fs/promises';
import path from 'node:path';
import type { Writable } from 'node:stream';
import { NestFactory } from '@nestjs/core';
import { CommandBus } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import { AnswersModule, readTolerance } from '#libs/answers';
import { answerRows, cellsOf, checkFileReference, layoutOf, notesOf, type ResultHeading } from '#libs/bulk';
import { type Settings, StartupError } from '#libs/config';
import { AuditTrail, type BulkCounts, type BulkRow, SiteSettingsStore } from '#libs/database';
import { InvalidInput, messageOf, StorageUnavailable } from '#libs/domain';
import { readPlaces, readRequestFile, readZone, type RequestFileOptions } from '#libs/requests';
import { NEST_OPTIONS, RuntimeModule } from '#libs/runtime';
import { type Format, FORMATS, writerOf } from '#libs/table-files';
import { operator } from '../admin/operator';
import { readGivenFile } from '../given-file';

export type BulkFlags = Omit<RequestFileOptions, 'columns'> & { columns?: string };

const ROWS_AT_A_TIME = 600;

function errorFor(fault: unknown): string {
  if (fault instanceof InvalidInput) return `${fault.message}.`;
  if (fault instanceof StorageUnavailable) return fault.message;
  throw fault;
}

function formatOf(answers: string): Format {
  const format = path.extname(answers).slice(1).toLowerCase();
  if (!Object.hasOwn(FORMATS, format)) throw new InvalidInput(answers, 'must end in .csv or .xlsx');
  if (existsSync(answers)) throw new InvalidInput(answers, 'exists already: name a new file');
  return format as Format;
}

async function readRequest(
  request: string,
  flags: BulkFlags,
): Promise<{ heading: ResultHeading; rows: BulkRow[] }> {
  // A bad value is refused once, and not in every row.
  if (flags.timeZone !== undefined) readZone('--time-zone', flags.timeZone);
  if (flags.toleranceSeconds !== undefined) readTolerance(flags.toleranceSeconds);
  const columns = flags.columns === undefined ? undefined : readPlaces('--columns', flags.columns);
  const bytes = await readGivenFile(request);
  const rows: BulkRow[] = [];
  const read = await readRequestFile(bytes, { ...flags, columns }, (some) => {
    for (const { number, cells, problem } of some)
      rows.push({ position: rows.length, number, cells, answer: null, error: problem });
  });
  const file = {
    ...read,
    name: path.basename(request),
    sha256: createHash('sha256').update(bytes).digest('hex'),
  };
  return { heading: { id: randomUUID(), username: operator().username, createdAt: Date.now(), file }, rows };
}

/** The file has its name only once it is whole, so that a part cannot pass for it. */
async function writingWhole<Result>(
  target: string,
  write: (output: Writable) => Promise<Result>,
): Promise<Result> {
  const partial = `${target}.${process.pid}.part`;
  const output = createWriteStream(partial, { flags: 'wx', mode: 0o600, flush: true });
  await once(output, 'open').catch((error: unknown) => {
    throw new StartupError(`Cannot write ${target}: ${messageOf(error)}.`);
  });
  try {
    const result = await write(output);
    await rename(partial, target);
    return result;
  } finally {
    await rm(partial, { force: true });
  }
}

/** Asks the servers directly, so it works while the API is down. Each answer is kept like any other. */
export async function bulk(
  settings: Settings,
  request: string,
  answers: string,
  flags: BulkFlags,
): Promise<void> {
  const format = formatOf(answers);
  const { heading, rows } = await readRequest(request, flags);
  const { name, sha256, notes } = heading.file;
  const root = RuntimeModule.around(AnswersModule, 'bulk', settings, 'fails');
  const app = await NestFactory.createApplicationContext(root, NEST_OPTIONS);
  const counts: Required<BulkCounts> = { identified: 0, ambiguous: 0, unattributed: 0, none: 0, error: 0 };
  let firstError: string | undefined;
  await writingWhole(answers, async (output) => {
    await checkFileReference(
      app.get(DataSource).manager,
      await app.get(SiteSettingsStore).current(),
      heading.file,
    );
    // Before any row is looked up, so that a run that is cut short is in the trail too.
    await app.get(AuditTrail).append(operator(), {
      action: 'lookup.bulk',
      target: heading.id,
      reference: flags.reference,
      parameters: { ...flags, file: name, sha256, answers: path.resolve(answers) },
      resultCount: rows.length,
    });
    const file = new (await writerOf(format))(output, layoutOf(heading));
    const answering = { ...heading, commands: app.get(CommandBus), errorFor };
    for (let first = 0; first < rows.length; first += ROWS_AT_A_TIME) {
      const answered = await answerRows(rows.slice(first, first + ROWS_AT_A_TIME), answering);
      for (const { answer, error, number } of answered) {
        counts[answer?.verdict ?? 'error']++;
        if (error !== null) firstError ??= `The first error is in row ${number}: ${error}`;
      }
      await file.add(answered.map((row) => cellsOf(heading, row)));
      if (process.stderr.isTTY) process.stderr.write(`${first + answered.length} of ${rows.length} rows\r`);
    }
    await file.finish(notesOf(heading));
  }).finally(() => app.close());

  const tally = Object.entries(counts).map(([verdict, count]) => `${count} ${verdict}`);
  const lines = [...notes, `Wrote ${answers}: ${tally.join(', ')}.`, firstError];
  process.stdout.write(`${lines.filter(Boolean).join('\n')}\n`);
  if (counts.error > 0) process.exitCode = 2;
}
