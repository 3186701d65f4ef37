import type { Devices } from '#libs/database';
import type { Device, ReceivedAccounting } from '#libs/domain';
import type { SenderMessages } from '#libs/queue';
import { Attributes, claimedNas, framePacket, HEADER_BYTES, readAccounting } from '#libs/radius';
import type { BatchOutcome, Message } from '../batch-outcome';

/** Turns the packets of one batch into records. Each was answered, so each is kept, understood or not. */
export class AccountingReader {
  readonly records: ReceivedAccounting[] = [];

  constructor(
    private readonly devices: Devices,
    private readonly outcome: BatchOutcome,
  ) {}

  async read(sent: SenderMessages): Promise<void> {
    const sender = await this.devices.identify(sent.address);
    for (const message of this.outcome.messagesOf(sent, sender.id)) {
      try {
        await this.take(message, sender);
      } catch (error) {
        this.outcome.broke(message, error);
      }
    }
  }

  private async take(message: Message, sender: Device): Promise<void> {
    const { source, receivedAt } = message;
    const packet = framePacket(Buffer.from(message.content, 'latin1'));
    if ('reason' in packet) return this.outcome.unparsed(message, packet.reason, packet.detail);
    const attributes = new Attributes(packet.attributes);
    const nas = sender.relay ? claimedNas(attributes) : undefined;
    const device = nas === undefined ? sender : await this.devices.identify(source, nas);
    message.deviceId = device.id;
    const { record, nasTime, lag, problem } = readAccounting(attributes, { source, receivedAt, device });
    this.records.push({
      ...record,
      receivedAt,
      nasTime,
      attributes: packet.bytes.toString('base64', HEADER_BYTES),
    });
    this.outcome.activity.noteLag(device.id, receivedAt, lag);
    if (attributes.skipped.size > 0) {
      const detail = `attribute ${[...attributes.skipped].join(', ')} has the wrong size and was skipped`;
      this.outcome.sample(message, 'bad-attribute', detail);
    }
    if (problem !== undefined) this.outcome.unparsed(message, 'unreadable', problem);
    else this.outcome.understood(record.status === 'other' ? 'ignored' : 'applied', device.id, record.at);
  }
}
