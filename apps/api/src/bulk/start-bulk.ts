import { createHash, randomUUID } from 'node:crypto';
import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import { checkFileReference } from '#libs/bulk';
import {
  afterCommit,
  type BulkLookup,
  BulkLookups,
  BulkRows,
  managerOf,
  SiteSettingsStore,
} from '#libs/database';
import { readRequestFile, type RequestFileOptions } from '#libs/requests';
import type { Principal } from '../access/principal';
import { found } from '../http/path-id';
import { Refusal } from '../http/refusal';
import { BulkRunner } from './bulk-runner';
import { UNFINISHED_PER_USER } from './limits';

const LONGEST_NAME = 200;

/** Runs inside the audited change, so a file that breaks half way leaves no rows behind. */
export class StartBulk extends Command<BulkLookup> {
  constructor(
    readonly caller: Principal,
    readonly upload: { originalname: string; buffer: Buffer },
    readonly options: RequestFileOptions,
  ) {
    super();
  }
}

@CommandHandler(StartBulk)
export class StartBulkHandler implements ICommandHandler<StartBulk> {
  constructor(
    private readonly database: DataSource,
    private readonly settings: SiteSettingsStore,
    private readonly bulks: BulkLookups,
    private readonly rows: BulkRows,
    private readonly runner: BulkRunner,
  ) {}

  async execute({ caller: { userId, username }, upload, options }: StartBulk): Promise<BulkLookup> {
    const id = randomUUID();
    let stored = 0;
    const file = await readRequestFile(upload.buffer, options, async (rows) => {
      await this.rows.add(id, stored, rows);
      stored += rows.length;
    });
    await checkFileReference(managerOf(this.database), await this.settings.current(), file);
    // Only now, as it locks the user's row, and reading a file can take a while.
    if ((await this.bulks.unfinishedOf(userId)) >= UNFINISHED_PER_USER) {
      throw new Refusal(
        429,
        `You have ${UNFINISHED_PER_USER} files unfinished. Wait for one, or cancel one.`,
        {
          retryAfterSeconds: 10,
        },
      );
    }
    const name = upload.originalname.slice(0, LONGEST_NAME);
    const sha256 = createHash('sha256').update(upload.buffer).digest('hex');
    await this.bulks.add({ id, userId, username, file: { ...file, name, sha256 } });
    await afterCommit(() => this.runner.wake());
    return found(await this.bulks.ownedBy(userId, id), 'bulk look-up');
  }
}
