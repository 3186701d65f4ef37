import type { Devices } from '#libs/database';
import {
  type ConnectionRecord,
  type Device,
  type EventTime,
  eventTime,
  HOUR,
  type PortBlockEvent,
} from '#libs/domain';
import { readFlowMessage } from '#libs/flows';
import { connectionRecord, portBlockEvents } from '#libs/nat-formats';
import type { SenderMessages } from '#libs/queue';
import type { BatchOutcome, Message } from '../batch-outcome';

/**
 * Rule of evidence 9. A record is exported some time after its event, and even a wrong clock measures that
 * rightly, so a time that goes by arrival is moved back by it.
 */
function timeOf(device: Device, at: number, sentAt: number, receivedAt: number): EventTime {
  const time = eventTime(device.clock === 'arrival' ? null : at, receivedAt);
  if (time.source === 'device') return time;
  const delay = sentAt - at;
  return delay > 0 && delay <= HOUR ? { ...time, at: receivedAt - delay } : time;
}

/** Turns the flow records of one batch, which the agent has decoded, into connections and blocks. */
export class FlowReader {
  readonly connections: ConnectionRecord[] = [];
  readonly blocks: PortBlockEvent[] = [];

  constructor(
    private readonly devices: Devices,
    private readonly outcome: BatchOutcome,
  ) {}

  async read(sent: SenderMessages): Promise<void> {
    const device = await this.devices.identify(sent.address);
    this.outcome.filtered(device.id, sent.filtered);
    for (const message of this.outcome.messagesOf(sent, device.id)) {
      try {
        this.take(message, device);
      } catch (error) {
        this.outcome.broke(message, error);
      }
    }
  }

  private take(message: Message, device: Device): void {
    const [receivedAt, sentAt, reading] = readFlowMessage(message.content);
    this.outcome.activity.noteLag(device.id, receivedAt, receivedAt - sentAt);
    if ('problem' in reading) return this.outcome.unparsed(message, 'unreadable', reading.problem);
    const time = timeOf(device, 'event' in reading ? reading.at : sentAt, sentAt, receivedAt);
    if (!('event' in reading)) return this.outcome.understood('ignored', device.id, time.at);
    const { event } = reading;
    if ('of' in event) this.connections.push(connectionRecord(event, device.id, time));
    else this.blocks.push(...portBlockEvents(event, device.id, time));
    this.outcome.understood('applied', device.id, time.at);
  }
}
