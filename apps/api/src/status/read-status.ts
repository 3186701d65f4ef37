import { type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import {
  ActivityLog,
  clockOffsets,
  Devices,
  isListed,
  lastSeenTimes,
  setAsideCount,
  storedConnections,
} from '#libs/database';
import { isoOrNull, SECOND } from '#libs/domain';
import { ActiveSessions } from '#libs/live-state';
import { channelCounts } from '#libs/monitoring';
import { Backlog, Counters, FlowMemory, Presence } from '#libs/queue';
import { ListUnknownSenders, presentSender } from '../devices/list-unknown-senders';
import type { Status } from './status.dto';

const UNKNOWN_SENDERS_SHOWN = 100;

export class ReadStatus extends Query<Status> {}

@QueryHandler(ReadStatus)
export class ReadStatusHandler implements IQueryHandler<ReadStatus> {
  constructor(
    private readonly database: DataSource,
    private readonly counters: Counters,
    private readonly backlog: Backlog,
    private readonly presence: Presence,
    private readonly flows: FlowMemory,
    private readonly sessions: ActiveSessions,
    private readonly devices: Devices,
    private readonly activity: ActivityLog,
    private readonly queries: QueryBus,
  ) {}

  async execute(): Promise<Status> {
    // Read in the order a record travels: with no backlog, all that is counted as received is then stored too.
    const received = await this.counters.read();
    const backlog = await this.backlog.read();
    const applied = await this.counters.read();
    const stored = await storedConnections(this.database.manager);
    const unknownSenders = await this.queries.execute(new ListUnknownSenders());
    return {
      backlog: backlog.total,
      waiting: {
        spool: backlog.spooled,
        queue: backlog.queued,
        connections: backlog.connections,
        sessions: backlog.sessions,
      },
      setAside: { batches: backlog.failed, records: await setAsideCount(this.database.manager) },
      syslog: channelCounts('syslog', received, applied),
      radius: channelCounts('radius', received, applied),
      flow: {
        ...channelCounts('flow', received, applied),
        missing: received.get('flow.missing') ?? 0,
        awaitingTemplate: await this.flows.waiting(),
      },
      connections: {
        open: applied.get('halves.open') ?? 0,
        closesWaiting: applied.get('halves.closed') ?? 0,
        stored: stored.complete + stored.halves,
        storedHalves: stored.halves,
      },
      sessions: await this.sessions.counts(Date.now()),
      apps: await this.presence.running(),
      devices: await this.deviceStates(),
      unknownSenders: unknownSenders.slice(0, UNKNOWN_SENDERS_SHOWN).map(presentSender),
    };
  }

  private async deviceStates(): Promise<Status['devices']> {
    const devices = await this.devices.current();
    const lastHeard = await this.activity.lastHeard();
    const offsets = await clockOffsets(this.database.manager, [...lastHeard.keys()], Date.now());
    const lastSeen = await lastSeenTimes(this.database.manager);
    return devices.all
      .filter((device) => isListed(device, lastSeen))
      .map(({ id, format, timeZone }) => {
        const offset = offsets.get(id);
        return {
          id,
          name: devices.label(id),
          format,
          timeZone,
          lastHeard: isoOrNull(lastHeard.get(id) ?? null),
          clockOffsetSeconds: offset === undefined ? null : Math.round(offset / SECOND),
        };
      });
  }
}
