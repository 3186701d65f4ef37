/*
 * Finds loss from sequence numbers, which count packets in NetFlow v9 and records in IPFIX.
 *
 * A jump forward opens a hole. Late packets may still fill it, and what is left after a few seconds is lost.
 * A jump back is a repeated or late packet, unless its export time shows that the exporter has started again.
 */
import { type Loss, MINUTE, SECOND } from '#libs/domain';
import { type Header, IPFIX } from './packet';
import { Remembered } from './remembered';

const REORDER_PATIENCE = 3 * SECOND;
const MOST_STREAMS = 50_000;
const MOST_HOLES = 100;
/** A jump over zero that is longer than this is a restart from a high number, and not a wrap. */
const LONGEST_WRAP = 2 ** 24;

interface Stream {
  /** Null after an IPFIX packet whose records could not be counted. */
  next: number | null;
  last: number;
  sentAt: number;
  heardAt: number;
  /** An IPFIX exporter that numbers its packets instead, as VPP does. */
  byPacket: boolean;
}

interface Hole extends Loss {
  address: string;
  first: number;
}

const distance = (from: number, to: number): number => (to - from) | 0;

/** What is left of a hole once `count` numbers from `first` have come. */
function fill(hole: Hole, first: number, count: number): Hole[] {
  const before = distance(hole.first, first);
  if (before < 0 || before >= hole.count) return [hole];
  return [
    { ...hole, count: before },
    { ...hole, first: (first + count) >>> 0, count: hole.count - before - count },
  ].filter((part) => part.count > 0);
}

export class Sequences extends Remembered<Stream> {
  private readonly holes = new Map<string, Hole[]>();

  constructor(private readonly onLoss: (address: string, loss: Loss) => void) {
    super(MOST_STREAMS);
  }

  /** `records` is null where the packet holds some that cannot be counted. */
  note(address: string, port: number, header: Header, records: number | null, now: number): void {
    const { version, domain, sequence, sentAt } = header;
    const key = `${address} ${port} ${version} ${domain}`;
    const stream = this.get(key);
    const jump = stream ? distance(stream.next ?? stream.last, sequence) : 0;
    // A step of one after a packet of several records shows what is being counted.
    const stepsByOne = stream !== undefined && jump < 0 && distance(stream.last, sequence) === 1;
    const byPacket = stepsByOne || stream?.byPacket === true;
    const count = version !== IPFIX ? 1 : byPacket ? Math.min(records ?? 1, 1) : records;
    const back = stream !== undefined && jump < 0 && !stepsByOne;
    if (back) {
      const restarted = sentAt > stream.sentAt || sentAt < stream.sentAt - MINUTE;
      if (this.fillHole(key, sequence, count ?? 1) || !restarted) return;
    }
    if (stream && stream.next !== null && jump > 0 && (sequence > stream.next || jump <= LONGEST_WRAP)) {
      const hole = { address, first: stream.next, count: jump, from: Math.min(stream.heardAt, now), to: now };
      this.keep(key, [...(this.holes.get(key) ?? []), hole]);
    }
    const next = count === null ? null : (sequence + count) >>> 0;
    this.set(key, { next, last: sequence, sentAt, heardAt: now, byPacket: byPacket && !back });
  }

  /** Reports the holes that have waited long enough. */
  settle(now: number): void {
    for (const [key, holes] of this.holes) {
      const due = ({ to }: Hole): boolean => now - to >= REORDER_PATIENCE;
      for (const hole of holes.filter(due)) this.report(hole);
      this.keep(
        key,
        holes.filter((hole) => !due(hole)),
      );
    }
  }

  private fillHole(key: string, first: number, count: number): boolean {
    const holes = this.holes.get(key) ?? [];
    const left = holes.flatMap((hole) => fill(hole, first, count));
    const filled = holes.some((hole) => !left.includes(hole));
    this.keep(key, left);
    return filled;
  }

  private keep(key: string, holes: Hole[]): void {
    for (const hole of holes.splice(0, holes.length - MOST_HOLES)) this.report(hole);
    if (holes.length > 0) this.holes.set(key, holes);
    else this.holes.delete(key);
  }

  private report({ address, from, to, count }: Hole): void {
    this.onLoss(address, { from, to, count });
  }
}
