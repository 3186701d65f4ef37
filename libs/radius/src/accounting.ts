import {
  type AccountingRecord,
  type AccountingStatus,
  DAY,
  type Device,
  EARLIEST_BELIEVABLE,
  type EventTime,
  eventTime,
  floorTo,
  isSessionRecord,
  MINUTE,
  type OctetCounter,
  SECOND,
} from '#libs/domain';
import { addressesOf } from './addresses';
import type { Attributes } from './attributes';
import { Attr } from './dictionary';
import { claimedNas, detailsOf, isChild } from './identity';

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
}

function timeOf(
  attributes: Attributes,
  { receivedAt, device }: Arrival,
): EventTime & Omit<AccountingReading, 'record'> {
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

export function readAccounting(attributes: Attributes, arrival: Arrival): AccountingReading {
  const { device } = arrival;
  const { at, source, nasTime, lag } = timeOf(attributes, arrival);
  const statusType = attributes.integer(Attr.AcctStatusType);
  const status = STATUSES.get(statusType ?? 0) ?? 'other';
  const sessionId = attributes.text(Attr.AcctSessionId);
  const needsId = isSessionRecord({ status });
  const missing =
    statusType === undefined ? 'Acct-Status-Type' : needsId && !sessionId ? 'Acct-Session-Id' : null;
  const seconds = attributes.integer(Attr.AcctSessionTime) ?? Infinity;
  const input = counterOf(attributes, Attr.AcctInputOctets, Attr.AcctInputGigawords, device.octetUnit);
  const output = counterOf(attributes, Attr.AcctOutputOctets, Attr.AcctOutputGigawords, device.octetUnit);
  const record: AccountingRecord = {
    deviceId: device.id,
    nas: device.nasName ?? claimedNas(attributes) ?? arrival.source,
    sessionId: sessionId ?? '',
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
  return { record, nasTime, lag, problem: missing ? `it has no ${missing}` : undefined };
}
