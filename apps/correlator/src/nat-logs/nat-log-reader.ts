import type { Devices } from '#libs/database';
import {
  type ConnectionRecord,
  type Device,
  type EventTime,
  eventTime,
  type PortBlockEvent,
} from '#libs/domain';
import {
  type ClaimedTime,
  claimedTime,
  readNatLine,
  readSyslogHeader,
  type Reading,
} from '#libs/nat-formats';
import type { SenderMessages } from '#libs/queue';
import type { BatchOutcome, Message } from '../batch-outcome';
import { connectionRecord, portBlockEvent } from './event-records';

/** What a header says. The lines of one second share theirs, so it is read once for them all. */
interface Origin {
  device: Device;
  claimed: ClaimedTime | null;
}

/** Rule of evidence 9. */
function timeOf({ device, claimed }: Origin, arrival: number): EventTime {
  if (claimed === null || device.clock === 'arrival') return eventTime(null, arrival);
  const time = eventTime(claimed.at, arrival);
  return claimed.twoReadings ? { ...time, source: 'doubtful' } : time;
}

/** Turns the lines of one batch into records. */
export class NatLogReader {
  readonly connections: ConnectionRecord[] = [];
  readonly blocks: PortBlockEvent[] = [];
  /** The format of each device that logged a translation in another than the one it is known by. */
  readonly newFormats = new Map<number, string>();

  constructor(
    private readonly devices: Devices,
    private readonly outcome: BatchOutcome,
  ) {}

  async read(sent: SenderMessages): Promise<void> {
    const sender = await this.devices.identify(sent.address);
    this.outcome.filtered(sender.id, sent.filtered);
    const origins = new Map<string, Origin>();
    for (const message of this.outcome.messagesOf(sent, sender.id)) {
      try {
        const found = readNatLine(message.content);
        if (!found) {
          this.outcome.unparsed(message, 'unknown-format', 'the line is in no known NAT log format');
          continue;
        }
        const { format, reading } = found;
        let origin = origins.get(reading.header);
        if (!origin)
          origins.set(reading.header, (origin = await this.originOf(reading.header, sender, message)));
        message.deviceId = origin.device.id;
        if (reading.events.length > 0 && origin.device.format !== format.name) {
          this.newFormats.set(origin.device.id, format.name);
        }
        this.take(message, reading, origin);
      } catch (error) {
        this.outcome.broke(message, error);
      }
    }
  }

  private async originOf(header: string, sender: Device, { source, receivedAt }: Message): Promise<Origin> {
    const { stamp, hostname } = readSyslogHeader(header);
    const device = sender.relay && hostname !== null ? await this.devices.identify(source, hostname) : sender;
    const claimed = stamp && claimedTime(stamp, device.timeZone, receivedAt);
    // The first line with this stamp is the one that came soonest after it.
    if (claimed && !Number.isNaN(claimed.at)) {
      this.outcome.activity.noteLag(device.id, receivedAt, receivedAt - claimed.at);
    }
    return { device, claimed };
  }

  private take(message: Message, { events, problem }: Reading, origin: Origin): void {
    if (problem !== undefined) return this.outcome.unparsed(message, 'unreadable', problem);
    const time = timeOf(origin, message.receivedAt);
    for (const event of events) {
      if ('of' in event) this.connections.push(connectionRecord(event, message.deviceId, time));
      else this.blocks.push(portBlockEvent(event, message.deviceId, time));
    }
    this.outcome.understood(events.length > 0 ? 'applied' : 'ignored', message.deviceId, time.at);
  }
}
