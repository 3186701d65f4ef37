import type { Devices } from '#libs/database';
import {
  type ConnectionRecord,
  type Device,
  type EventTime,
  eventTime,
  floorTo,
  type PortBlockEvent,
  SECOND,
} from '#libs/domain';
import {
  type ClaimedTime,
  connectionRecord,
  eventsIn,
  type FormatSet,
  lineTime,
  portBlockEvents,
  type Reading,
  type ReadLine,
  readSyslogHeader,
} from '#libs/nat-formats';
import type { SenderMessages } from '#libs/queue';
import type { BatchOutcome, Message } from '../batch-outcome';

/** Rule of evidence 9. */
function timeOf(device: Device, claimed: ClaimedTime | null, arrival: number): EventTime {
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
  /** The lines of one second share their header, so its time is read once for them all. */
  private last?: { device: Device; header: string; claimed: ClaimedTime | null };

  constructor(
    private readonly devices: Devices,
    private readonly formats: FormatSet,
    private readonly outcome: BatchOutcome,
  ) {}

  async read(sent: SenderMessages): Promise<void> {
    const sender = await this.devices.identify(sent.address);
    this.outcome.filtered(sender.id, sent.filtered);
    const relayed = new Map<string, Device>();
    for (const message of this.outcome.messagesOf(sent, sender.id)) {
      try {
        let device: Device = sender;
        let found = sender.relay ? this.formats.read(message.content) : this.readFrom(sender, message);
        if (found && sender.relay) {
          const origin = `${found.reading.header}\n${found.reading.hostname}`;
          device = relayed.get(origin) ?? (await this.behind(sender, found.reading, message));
          relayed.set(origin, device);
          if (device.format !== null && device.format !== found.format.name)
            found = this.readFrom(device, message);
        }
        message.deviceId = device.id;
        if (found) this.take(message, device, found);
        else this.unknown(message, device);
      } catch (error) {
        this.outcome.broke(message, error);
      }
    }
  }

  private readFrom({ id, format, formatFixed }: Device, { content }: Message): ReadLine | undefined {
    return formatFixed
      ? this.formats.readAs(format, content)
      : this.formats.read(content, this.newFormats.get(id) ?? format);
  }

  private async behind(relay: Device, reading: Reading, { source }: Message): Promise<Device> {
    const hostname =
      readSyslogHeader(reading.header).hostname ?? readSyslogHeader(reading.hostname ?? '').hostname;
    return hostname === null ? relay : this.devices.identify(source, hostname);
  }

  private unknown(message: Message, { format, formatFixed }: Device): void {
    const other = formatFixed ? this.formats.read(message.content) : undefined;
    const detail = other
      ? `its device is fixed to ${format}, and it reads as ${other.format.name}`
      : 'the line is in no known NAT log format';
    this.outcome.unparsed(message, 'unknown-format', detail);
  }

  private claimedBy(device: Device, reading: Reading, arrival: number): ClaimedTime | null {
    const { header, time } = reading;
    if (time === undefined && this.last?.device === device && this.last.header === header)
      return this.last.claimed;
    const claimed = lineTime(reading, device.timeZone, arrival);
    if (time === undefined) this.last = { device, header, claimed };
    // The first line with this stamp is the one that came soonest after it.
    if (claimed && !Number.isNaN(claimed.at))
      this.outcome.activity.noteLag(device.id, arrival, arrival - claimed.at);
    return claimed;
  }

  private take(message: Message, device: Device, { format, reading }: ReadLine): void {
    const { problem, advice } = reading;
    const events = eventsIn(reading, device.timeZone);
    const time = timeOf(device, this.claimedBy(device, reading, message.receivedAt), message.receivedAt);
    // A device with no closes may log every packet. Cut to the second, as a stamp is, its repeats merge.
    if (time.source === 'arrival' && !format.logsCloses) time.at = floorTo(time.at, SECOND);
    for (const event of events) {
      if ('of' in event) this.connections.push(connectionRecord(event, device.id, time, format));
      else this.blocks.push(...portBlockEvents(event, device.id, time));
    }
    const knownBy = this.newFormats.get(device.id) ?? device.format;
    if (events.length > 0 && knownBy !== format.name) this.newFormats.set(device.id, format.name);
    if (problem !== undefined) return this.outcome.unparsed(message, 'unreadable', problem);
    if (advice !== undefined && knownBy === null) this.outcome.sample(message, 'no-translation', advice);
    this.outcome.understood(events.length > 0 ? 'applied' : 'ignored', device.id, time.at);
  }
}
