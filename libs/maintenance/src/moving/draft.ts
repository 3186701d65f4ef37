/*
 * New files for a period, on their way to being listed. Killed at any point, it leaves one of two states:
 *
 * 1. Each name is noted as a loose end, and only then written, under a temporary name.
 * 2. The files get their names, and the manifest lists them. PostgreSQL still has every row.
 * 3. One transaction lists them in the catalogue and drops the rows. Before it they do not count; after it they do.
 * 4. Tidying makes the directory agree with the catalogue, whichever way that went.
 */
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, rename, rm } from 'node:fs/promises';
import path from 'node:path';
import type { EntityManager } from 'typeorm';
import {
  type ArchiveFile,
  periodDirectory,
  syncToDisk,
  volumeProblem,
  writeManifest,
  writeParquet,
  type Writing,
} from '#libs/archive';
import {
  archiveFiles,
  clearLooseEnds,
  looseEnds,
  noteLooseEnds,
  notePeriod,
  replaceArchiveFiles,
  storedPeriod,
  type StoredPeriod,
  type Volume,
  Volumes,
} from '#libs/database';
import { type StoragePeriod, periodNamed } from '#libs/domain';
import type { Job } from '../job';

const UNFINISHED = '.part';

export class Draft {
  readonly directory: string;
  private readonly written: ArchiveFile[] = [];

  constructor(
    private readonly job: Job,
    readonly period: StoragePeriod,
    private readonly volume: Volume,
  ) {
    this.directory = periodDirectory(volume.path, period);
  }

  /** A name is never used twice, so a copy of the volume can be brought up to date by names alone. */
  async write(
    stem: string,
    about: Pick<ArchiveFile, 'content' | 'from' | 'to'>,
    writing: Writing,
    expectedRows?: number,
  ): Promise<ArchiveFile> {
    const { manager, signal } = this.job;
    const name = `${stem}.${randomBytes(4).toString('hex')}.parquet`;
    await noteLooseEnds(manager, { volumeId: this.volume.id, period: this.period.name, names: [name] });
    await mkdir(this.directory, { recursive: true, mode: 0o750 });
    const written = await writeParquet(
      await this.job.engine(),
      this.pathOf(name) + UNFINISHED,
      writing,
      signal,
    );
    if (written.rows !== (expectedRows ?? written.rows))
      throw new Error(`${name} has ${written.rows} rows, where ${expectedRows} were expected`);
    const file = { content: about.content, from: about.from, to: about.to, name, ...written };
    this.written.push(file);
    return file;
  }

  pathOf(name: string): string {
    return path.join(this.directory, name);
  }

  /** Puts the files in place. The result lists them, and is for the transaction that makes them count. */
  async publish(files: readonly ArchiveFile[]): Promise<(manager: EntityManager) => Promise<void>> {
    const { period, volume, job } = this;
    const before = await archiveFiles(job.manager, period);
    const names = ['manifest.json', ...before.map(({ name }) => name)];
    await noteLooseEnds(job.manager, { volumeId: volume.id, period: period.name, names });
    for (const { name } of this.written) await rename(this.pathOf(name) + UNFINISHED, this.pathOf(name));
    await writeManifest(this.directory, period, files);
    for (let above = this.directory; above !== volume.path;) await syncToDisk((above = path.dirname(above)));
    const problem = await volumeProblem(volume);
    if (problem !== null) throw new Error(`While it was being written, ${problem}`);
    return async (manager) => {
      await notePeriod(manager, period, { place: 'archived', volumeId: volume.id });
      await replaceArchiveFiles(manager, period, files);
    };
  }
}

/** In the transaction that takes a period out of the archive. Its files go when that has been tidied up after. */
export async function unlist(manager: EntityManager, { period, volumeId }: StoredPeriod): Promise<void> {
  if (volumeId !== null) {
    const names = (await archiveFiles(manager, period)).map(({ name }) => name);
    await noteLooseEnds(manager, { volumeId, period: period.name, names });
    await replaceArchiveFiles(manager, period, []);
  }
  await notePeriod(manager, period, {
    place: 'hot',
    volumeId: null,
    archivedAt: null,
    verifiedAt: null,
    problem: null,
  });
}

/** A volume that is not mounted keeps its loose ends until it is. */
export async function tidy({ manager, database }: Job): Promise<void> {
  for (const loose of await looseEnds(manager)) {
    const volume = (await new Volumes(database).list()).find(({ id }) => id === loose.volumeId);
    if (!volume || (await volumeProblem(volume)) !== null) continue;
    const period = periodNamed(loose.period);
    const directory = periodDirectory(volume.path, period);
    const isHere = (await storedPeriod(manager, period))?.volumeId === volume.id;
    const files = isHere ? await archiveFiles(manager, period) : [];
    const unlisted = loose.names.filter(
      (name) => name.endsWith('.parquet') && !files.some((file) => file.name === name),
    );
    for (const name of unlisted.flatMap((name) => [name, name + UNFINISHED]))
      await rm(path.join(directory, name), { force: true });
    if (existsSync(directory)) await writeManifest(directory, period, files);
    await clearLooseEnds(manager, loose);
  }
}

/** Thrown when records reached a partition while it was being copied. */
export class SealBroken extends Error {}

const ATTEMPTS = 3;

/** Runs work that drafts files, afresh if records came meanwhile, and tidies up after it. */
export async function drafting<Result>(job: Job, work: () => Promise<Result>): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof SealBroken)) throw error;
      if (attempt === ATTEMPTS)
        throw new Error('Records keep arriving for it. The next run will try again', { cause: error });
    } finally {
      if (!job.signal.aborted) await tidy(job);
    }
  }
}
