import {
  type ConnectionKind,
  type ConnectionRecord,
  firstSeen,
  lastSeen,
} from '../connections/connection-record';
import { DAY, floorTo, MINUTE, SECOND } from '../time/time';
import { QUARTER } from './slices';
import { PortTally, Tally } from './tally';

/** Of a public address, against which the tally of its pool is measured. */
export const USABLE_PORTS = 65536 - 1024;

/** A connection's port is counted as in use for this long at most, which bounds the work of one record. */
const LONGEST_SPREAD = 8 * DAY;

/** Stored. Starts are counted from the quarter's; `minutes` has a bit for each minute in which one ended. */
export type AddressEntry = [
  privateIp: string,
  connections: number,
  bytes: number,
  firstStart: number,
  lastStart: number,
  minutes: number,
];

export interface QuarterOf {
  deviceId: number;
  kind: ConnectionKind;
  at: number;
}

/** What one device logged of one kind, for connections that ended in one quarter of an hour. */
export class QuarterTallies implements QuarterOf {
  readonly destination = new PortTally();
  readonly service = new PortTally();
  readonly pool = new Tally();
  readonly addresses = new Map<string, AddressEntry>();
  readonly minutes = Array.from({ length: QUARTER / MINUTE }, () => ({ connections: 0, bytes: 0 }));

  constructor(
    readonly deviceId: number,
    readonly kind: ConnectionKind,
    readonly at: number,
  ) {}

  addAddress(entry: AddressEntry): void {
    const known = this.addresses.get(entry[0]);
    if (!known) return void this.addresses.set(entry[0], entry);
    known[1] += entry[1];
    known[2] += entry[2];
    known[3] = Math.min(known[3], entry[3]);
    known[4] = Math.max(known[4], entry[4]);
    known[5] |= entry[5];
  }
}

/** Adds connections up in memory. This runs for every stored row. */
export class ConnectionTallies {
  private readonly byKey = new Map<number, QuarterTallies>();

  get quarters(): QuarterTallies[] {
    return [...this.byKey.values()];
  }

  of({ deviceId, kind }: Omit<QuarterOf, 'at'>, at: number): QuarterTallies {
    const key = (deviceId * 2 ** 24 + at / QUARTER) * 2 + Number(kind === 'connection');
    let quarter = this.byKey.get(key);
    if (!quarter) this.byKey.set(key, (quarter = new QuarterTallies(deviceId, kind, at)));
    return quarter;
  }

  /** A sign of -1 takes a record out again. */
  add(record: ConnectionRecord, sign: 1 | -1 = 1): void {
    const started = firstSeen(record);
    const ended = lastSeen(record);
    const at = floorTo(ended, QUARTER);
    const quarter = this.of(record, at);
    const bytes = sign * (record.bytes ?? 0);
    const minute = Math.floor((ended - at) / MINUTE);
    const total = quarter.minutes[minute];
    if (total) {
      total.connections += sign;
      total.bytes += bytes;
    }
    const port = record.destinationPort;
    quarter.service.add(record.protocol, port, sign, bytes);
    if (record.destinationIp !== null) quarter.destination.add(record.destinationIp, port, sign, bytes);
    quarter.addAddress([record.privateIp, sign, bytes, started - at, started - at, 1 << minute]);

    if (record.publicIp === null) return;
    // Whole seconds, so that a record that is taken out cancels exactly.
    const held = (from: number, to: number): number =>
      sign * (Math.round(to / SECOND) - Math.round(Math.max(from, started) / SECOND));
    quarter.pool.add(record.publicIp, sign, held(at, ended));
    for (let end = at; end > started && end > at - LONGEST_SPREAD; end -= QUARTER)
      this.of(record, end - QUARTER).pool.add(record.publicIp, 0, held(end - QUARTER, end));
  }
}
