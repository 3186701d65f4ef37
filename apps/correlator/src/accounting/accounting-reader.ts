import type { Devices } from '#libs/database';
import type { Device, PortBlockEvent, ReceivedAccounting } from '#libs/domain';
import type { SenderMessages } from '#libs/queue';
import {
  Attributes,
  claimedNas,
  framePacket,
  HEADER_BYTES,
  readAccounting,
  readAccountingLine,
} from '#libs/radius';
import type { BatchOutcome, Message } from '../batch-outcome';

/** Turns the packets or lines of one batch into records. Each packet was answered, so each is kept, understood or not. */
export class AccountingReader {
  readonly records: ReceivedAccounting[] = [];
  readonly blocks: PortBlockEvent[] = [];

  constructor(
    private readonly devices: Devices,
    private readonly outcome: BatchOutcome,
    private readonly channel: 'radius' | 'syslog',
  ) {}

  async read(sent: SenderMessages): Promise<void> {
    const sender = await this.devices.identify(sent.address);
    for (const message of this.outcome.messagesOf(sent, sender.id)) {
      try {
        if (this.channel === 'syslog') await this.takeLine(message, sender);
        else await this.take(message, sender, Buffer.from(message.content, 'latin1'), message.receivedAt);
      } catch (error) {
        this.outcome.broke(message, error);
      }
    }
  }

  private async takeLine(message: Message, sender: Device): Promise<void> {
    const line = readAccountingLine(message.content);
    if ('problem' in line) return this.outcome.unparsed(message, 'unreadable', line.problem);
    const [skipped] = line.problems;
    if (skipped) this.outcome.sample(message, 'bad-attribute', `${skipped.message}, and was skipped`);
    await this.take(message, sender, line.packet, Math.min(line.receivedAt ?? Infinity, message.receivedAt));
  }

  private async take(message: Message, sender: Device, bytes: Buffer, receivedAt: number): Promise<void> {
    const { source } = message;
    const packet = framePacket(bytes);
    if ('reason' in packet) return this.outcome.unparsed(message, packet.reason, packet.detail);
    const attributes = new Attributes(packet.attributes);
    const nas = sender.relay ? claimedNas(attributes) : undefined;
    const device = nas === undefined ? sender : await this.devices.identify(source, nas);
    message.deviceId = device.id;
    const { record, nasTime, lag, problem, blocks, blockProblem } = readAccounting(attributes, {
      source,
      receivedAt,
      device,
    });
    this.records.push({
      ...record,
      receivedAt,
      nasTime,
      attributes: packet.bytes.toString('base64', HEADER_BYTES),
    });
    this.blocks.push(...blocks);
    if (blockProblem !== undefined) this.outcome.sample(message, 'bad-attribute', blockProblem);
    this.outcome.activity.noteLag(device.id, receivedAt, lag);
    if (attributes.skipped.size > 0) {
      const detail = `attribute ${[...attributes.skipped].join(', ')} has the wrong size and was skipped`;
      this.outcome.sample(message, 'bad-attribute', detail);
    }
    if (problem !== undefined) this.outcome.unparsed(message, 'unreadable', problem);
    else this.outcome.understood(record.status === 'other' ? 'ignored' : 'applied', device.id, record.at);
  }
}
