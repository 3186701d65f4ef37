import {
  type AccountingRecord,
  type AccountingStatus,
  DAY,
  type Device,
  EARLIEST_BELIEVABLE,
  type EventTime,
  eventTime,
  floorTo,
  iso,
  isSessionRecord,
  MINUTE,
  type OctetCounter,
  type PortBlockEvent,
  SECOND,
} from '#libs/domain';
import { addressesOf } from './addresses';
import type { Attributes } from './attributes';
import { Attr } from './dictionary';
import { claimedNas, detailsOf, isChild } from './identity';
import { portBlocksOf } from './port-blocks';

const STATUSES = new Map<number, AccountingStatus>([
  [1, 'start'],
  [2, 'stop'],
  [3, 'interim'],
  [7, 'on'],
  [8, 'off'],
]);

/** A NAS that states its delay and is still this far off has a wrong clock, not a slow relay. */
const UNEXPLAINED_DELAY = 7 * DAY;
/** Short of that it may be either, so its time is kept and marked. */
const DOUBTFUL_DELAY = 10 * MINUTE;

export interface Arrival {
  source: string;
  receivedAt: number;
  device: Pick<Device, 'id' | 'clock' | 'nasName' | 'swapsOctets' | 'octetUnit'>;
}

export interface AccountingReading {
  record: AccountingRecord;
  /** Event-Timestamp as sent. */
  nasTime: number | null;
  /** How long after its Event-Timestamp it arrived, less the delay it declared. */
  lag: number | null;
  /** Why it cannot be applied to a session. It is kept all the same, with status `other`. */
  problem?: string;
  blocks: PortBlockEvent[];
  /** Why a port block that it told of was left out. */
  blockProblem?: string;
}

function timeOf(
  attributes: Attributes,
  { receivedAt, device }: Arrival,
): EventTime & Pick<AccountingReading, 'nasTime' | 'lag'> {
  const delay = attributes.integer(Attr.AcctDelayTime);
  const stamp = attributes.integer(Attr.EventTimestamp);
  const nasTime = stamp === undefined ? null : stamp * SECOND;
  const sent = receivedAt - (delay ?? 0) * SECOND;
  const lag = nasTime === null ? null : sent - nasTime;
  const claimed = device.clock === 'arrival' ? null : nasTime;
  // Judged against receipt: a NAS with a garbled delay may still have a good clock.
  const believed = eventTime(claimed, receivedAt).source === 'device';
  if (claimed !== null && believed && (delay === undefined || sent - claimed <= UNEXPLAINED_DELAY)) {
    const explained = delay === undefined || sent - claimed <= DOUBTFUL_DELAY;
    return { at: claimed, source: explained ? 'device' : 'doubtful', nasTime, lag };
  }
  const possible = sent >= EARLIEST_BELIEVABLE;
  const source = claimed === null && possible ? 'arrival' : 'doubtful';
  return { at: floorTo(possible ? sent : receivedAt, SECOND), source, nasTime, lag };
}

function counterOf(attributes: Attributes, low: number, high: number, unit: number): OctetCounter | null {
  const [octets, gigawords] = [attributes.integer(low), attributes.integer(high)];
  if (octets === undefined) return null;
  const total = ((BigInt(gigawords ?? 0) << 32n) + BigInt(octets)) * BigInt(unit);
  return { total: String(total), wrapsAt: gigawords === undefined ? String(BigInt(unit) << 32n) : null };
}

const statusOf = (attributes: Attributes): AccountingStatus =>
  STATUSES.get(attributes.integer(Attr.AcctStatusType) ?? 0) ?? 'other';

/** The attribute without which a record cannot be applied. */
export function lackedBy(attributes: Attributes): string | undefined {
  if (attributes.integer(Attr.AcctStatusType) === undefined) return 'Acct-Status-Type';
  const needsId = isSessionRecord({ status: statusOf(attributes) });
  return needsId && !attributes.text(Attr.AcctSessionId) ? 'Acct-Session-Id' : undefined;
}

export function readAccounting(attributes: Attributes, arrival: Arrival): AccountingReading {
  const { device } = arrival;
  const { at, source, nasTime, lag } = timeOf(attributes, arrival);
  const status = statusOf(attributes);
  const missing = lackedBy(attributes);
  const seconds = attributes.integer(Attr.AcctSessionTime) ?? Infinity;
  const input = counterOf(attributes, Attr.AcctInputOctets, Attr.AcctInputGigawords, device.octetUnit);
  const output = counterOf(attributes, Attr.AcctOutputOctets, Attr.AcctOutputGigawords, device.octetUnit);
  const record: AccountingRecord = {
    deviceId: device.id,
    nas: device.nasName ?? claimedNas(attributes) ?? arrival.source,
    sessionId: attributes.text(Attr.AcctSessionId) ?? '',
    status: missing ? 'other' : status,
    at,
    timeSource: source,
    // A NAS whose clock was set in mid-session reports a session that began in 1970.
    sessionSeconds: at - seconds * SECOND >= EARLIEST_BELIEVABLE ? seconds : null,
    addresses: addressesOf(attributes, status === 'stop'),
    upload: device.swapsOctets ? output : input,
    download: device.swapsOctets ? input : output,
    child: isChild(attributes),
    details: detailsOf(attributes),
  };
  const { blocks, listsAll, blockProblem } = portBlocksOf(attributes, record);
  if (listsAll) record.details.blocksListedAt = iso(at);
  if (blocks.length > 0) {
    record.details.portBlocks = blocks
      .map(({ action, publicIp, firstPort, lastPort }) => `${action} ${publicIp} ${firstPort}-${lastPort}`)
      .join(', ');
  }
  return { record, nasTime, lag, blocks, blockProblem, problem: missing && `it has no ${missing}` };
}
