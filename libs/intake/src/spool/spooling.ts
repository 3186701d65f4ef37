import { Inject, Injectable } from '@nestjs/common';
import { SETTINGS, type Settings } from '#libs/config';
import type { Channel } from '#libs/domain';
import { QueueRoom, reportRedisError, Shards, SpoolReports } from '#libs/queue';
import { reportSpool } from '../agent-metrics';
import { ListeningRecord } from '../listening-record';
import { claimSpool } from './claim-spool';
import { Outbox, type OutboxLinks } from './outbox';
import { Spool } from './spool';

/** What an agent keeps on its disk. */
export interface AgentDisk {
  outbox: Outbox;
  record: ListeningRecord;
  /** How many shards its batches are spread over. */
  shards: number;
}

@Injectable()
export class Spooling {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly room: QueueRoom,
    private readonly reports: SpoolReports,
    private readonly shards: Shards,
  ) {}

  /** Begins to replay what an earlier run left. */
  async open(channel: Channel, links: Pick<OutboxLinks, 'send' | 'queued' | 'lost'>): Promise<AgentDisk> {
    // An address passes from one NAS's session to another's, so the live sessions are kept together.
    const shards = channel === 'radius' ? 1 : this.settings.HB_SHARDS;
    // Begun now, for the first batch's sake; not awaited, since an agent that is not listening loses logs.
    this.shards.open(shards).catch(reportRedisError);
    const directory = await claimSpool(this.settings, channel);
    const spool = new Spool(directory, this.settings.HB_SPOOL_MIB * 2 ** 20);
    await spool.load();
    reportSpool(spool);
    const record = new ListeningRecord(directory);
    const outbox = new Outbox(spool, {
      ...links,
      lackOfRoom: () => this.room.lack(),
      report: (contents) => this.reports.report(`${channel} ${record.id}`, contents),
    });
    return { outbox, record, shards };
  }
}
