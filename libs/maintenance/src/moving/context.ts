import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import {
  type ArchiveFile,
  type ColumnTypes,
  type Content,
  csvAt,
  parquetAt,
  type Writing,
} from '#libs/archive';
import {
  archiveFiles,
  columnsOf,
  contextQueries,
  copyToCsv,
  notePeriod,
  type StoredPeriod,
  Volumes,
} from '#libs/database';
import type { StoragePeriod } from '#libs/domain';
import type { Job } from '../job';
import { usableVolume } from '../volumes';
import { Draft, drafting } from './draft';

/** A query's rows, in a scratch file. */
export interface Dump {
  rows: number;
  file: string;
  columns: ColumnTypes;
}

export async function dump(job: Job, name: string, query: string): Promise<Dump> {
  const file = await job.scratchFile(`${name}.csv`);
  return {
    file,
    columns: await columnsOf(job.manager, query),
    rows: await copyToCsv(job.manager, query, file),
  };
}

/** As it is, in the order it came. */
export const plainWriting = ({ file, columns }: Dump, rowGroup = 122_880): Writing => ({
  rows: `SELECT * FROM ${csvAt(file, columns)}`,
  stored: (rows) => rows,
  readBack: (written) => `SELECT * FROM ${parquetAt(written)}`,
  rowGroup,
});

/** What makes a day readable without HummingBird, as PostgreSQL has it now. */
export class DayContext {
  private constructor(
    private readonly dumps: Map<Content, Dump>,
    readonly digest: string,
  ) {}

  static async read(job: Job, day: StoragePeriod, networks: string[] | null): Promise<DayContext> {
    const dumps = new Map<Content, Dump>();
    const hash = createHash('sha256');
    const queries = contextQueries(day, { networks, destinations: job.site.storeDestinations });
    for (const [content, query] of Object.entries(queries)) {
      const dumped = await dump(job, content, query);
      dumps.set(content as Content, dumped);
      hash.update(content);
      for await (const chunk of createReadStream(dumped.file)) hash.update(chunk as Buffer);
    }
    return new DayContext(dumps, hash.digest('hex'));
  }

  get hasNatRecords(): boolean {
    return (['halves', 'port-blocks'] as const).some((content) => this.dumps.get(content)?.rows);
  }

  async write(draft: Draft): Promise<ArchiveFile[]> {
    const files: ArchiveFile[] = [];
    for (const [content, dumped] of this.dumps) {
      if (dumped.rows > 0 || content === 'holders')
        files.push(
          await draft.write(content, { ...draft.period, content }, plainWriting(dumped), dumped.rows),
        );
    }
    return files;
  }
}

/** Late accounting changes answers at once. This brings it to the archive's own copy too. */
export function refreshContext(job: Job, stored: StoredPeriod): Promise<string | null> {
  const { period, keptNetworks, contextDigest, volumeId } = stored;
  return drafting(job, async () => {
    await notePeriod(job.manager, period, { contextCheckedAt: Date.now() });
    const context = await DayContext.read(job, period, keptNetworks);
    if (context.digest === contextDigest) return null;
    const draft = new Draft(job, period, await usableVolume(new Volumes(job.database), volumeId));
    const list = await draft.publish([
      ...(await archiveFiles(job.manager, period, period)),
      ...(await context.write(draft)),
    ]);
    await job.manager.transaction(async (manager) => {
      await list(manager);
      await notePeriod(manager, period, { contextDigest: context.digest });
    });
    return `Brought the holders of ${period.name} up to date in the archive.`;
  });
}
