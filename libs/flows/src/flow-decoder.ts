import type { Loss, SampleReason } from '#libs/domain';
import { type FlowReading, readNatRecord } from './nat-record';
import { FIRST_DATA_SET, type FlowSet, type Header, readPacket } from './packet';
import { Sequences } from './sequences';
import { isTemplateSet, readTemplateSet } from './template-set';
import { Templates } from './templates';
import { type DataSet, WaitingSets } from './waiting-sets';

/** Where everything that is received ends up, once. */
export interface FlowSink {
  record(set: DataSet, reading: FlowReading): void;
  /** A datagram, or a part of one, that cannot be read. */
  fault(address: string, reason: SampleReason, detail: string, datagram: Buffer): void;
  /** The first set to wait for some template. */
  waits(set: DataSet): void;
  givenUp(set: DataSet): void;
  /** Sequence numbers that never came. */
  missing(address: string, loss: Loss): void;
}

const keyOf = (address: string, { version, domain }: Header, templateId: number): string =>
  `${address} ${version} ${domain} ${templateId}`;

/** Turns the datagrams of any number of exporters into readings. It has no clock and does no I/O. */
export class FlowDecoder {
  readonly templates = new Templates();
  readonly sequences = new Sequences((address, loss) => this.sink.missing(address, loss));
  readonly waiting = new WaitingSets((set) => this.sink.givenUp(set));

  constructor(private readonly sink: FlowSink) {}

  receive(datagram: Buffer, address: string, port: number, receivedAt: number): void {
    const packet = readPacket(datagram);
    if (typeof packet === 'string') return this.sink.fault(address, 'unknown-format', packet, datagram);
    const { header, sets } = packet;
    let fault = packet.fault;
    let records = fault === undefined ? 0 : NaN;
    for (const set of sets) {
      if (set.id >= FIRST_DATA_SET) {
        const data = {
          address,
          header,
          receivedAt,
          templateId: set.id,
          key: keyOf(address, header, set.id),
          body: set.body,
        };
        const count = this.read(data);
        if (count === null && this.waiting.add(data)) this.sink.waits(data);
        records += count ?? NaN;
      } else {
        fault = this.learn(address, header, set, receivedAt) ?? fault;
      }
    }
    if (fault !== undefined) this.sink.fault(address, 'malformed', fault, datagram);
    this.sequences.note(address, port, header, Number.isNaN(records) ? null : records, receivedAt);
  }

  /** Reads the data whose template has come, while `hasRoom`: an hour's worth at once would overflow the queue. */
  release(hasRoom: () => boolean): void {
    if (!hasRoom()) return;
    for (const set of this.waiting.takeReady()) {
      if (this.read(set) === null) this.sink.givenUp(set);
      if (!hasRoom()) return;
    }
  }

  /** Reports what is overdue. With Infinity, that is all that still waits. */
  settle(now: number): void {
    this.sequences.settle(now);
    this.waiting.giveUpOverdue(now);
  }

  /** The number of records, or null if there is no template that fits. */
  private read(set: DataSet): number | null {
    const layout = this.templates.layout(set.key);
    const records = layout?.records(set.body);
    if (!records) return null;
    for (const record of records) this.sink.record(set, readNatRecord(record, set.header));
    return records.length;
  }

  /** Gives the fault, if there is one. */
  private learn(address: string, header: Header, set: FlowSet, heardAt: number): string | undefined {
    if (!isTemplateSet(header, set)) return `a set has the reserved id ${set.id}`;
    const { templates, fault } = readTemplateSet(header, set);
    for (const template of templates) {
      const key = keyOf(address, header, template.id);
      this.templates.set(key, { ...template, heardAt });
      this.waiting.templateCame(key);
    }
    return fault;
  }
}
