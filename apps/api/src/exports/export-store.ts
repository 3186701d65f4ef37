import { type FileHandle, mkdir, open, readdir, rm, stat } from 'node:fs/promises';
import path from 'node:path';
import { Inject, Injectable } from '@nestjs/common';
import { dataFile, SETTINGS, type Settings } from '#libs/config';
import { type ExportRun, Exports } from '#libs/database';
import { codeOf } from '#libs/domain';

const FILE_NAME = /^([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})\.\d+$/;

const nameOf = ({ id, run }: ExportRun): string => `${id}.${run}`;

function nullIfAbsent(error: unknown): null {
  if (codeOf(error) === 'ENOENT') return null;
  throw error;
}

/** The exports' directory. Each run has a file of its own, so one that was given up cannot spoil the next. */
@Injectable()
export class ExportStore {
  readonly directory: string;

  constructor(
    @Inject(SETTINGS) settings: Settings,
    private readonly records: Exports,
  ) {
    this.directory = path.resolve(settings.HB_EXPORT_DIR ?? dataFile(settings, 'exports'));
  }

  async create(run: ExportRun): Promise<FileHandle> {
    await mkdir(this.directory, { recursive: true, mode: 0o700 });
    return open(this.pathOf(run), 'wx', 0o600);
  }

  read(run: ExportRun): Promise<FileHandle | null> {
    return open(this.pathOf(run)).catch(nullIfAbsent);
  }

  async remove(run: ExportRun): Promise<void> {
    await rm(this.pathOf(run), { force: true });
  }

  /** Removes what has expired or was left behind. The files are listed first: a run is recorded before it has one. */
  async sweep(): Promise<void> {
    const names = await this.names();
    if (names.length === 0) return;
    const kept = await this.records.withFiles(names.map((name) => name.replace(FILE_NAME, '$1')));
    const wanted = new Set(kept.map(nameOf));
    for (const name of names)
      if (!wanted.has(name)) await rm(path.join(this.directory, name), { force: true });
  }

  async bytesUsed(): Promise<number> {
    let bytes = 0;
    for (const name of await this.names())
      bytes += (await stat(path.join(this.directory, name)).catch(nullIfAbsent))?.size ?? 0;
    return bytes;
  }

  private async names(): Promise<string[]> {
    return ((await readdir(this.directory).catch(nullIfAbsent)) ?? []).filter((name) => FILE_NAME.test(name));
  }

  private pathOf(run: ExportRun): string {
    return path.join(this.directory, nameOf(run));
  }
}
