/*
 * The session aggregate: folds the accounting records of one NAS and session id into sessions.
 *
 * Every record may be the first, the last or a repeat. Fed in event order the fold is exact, which is how
 * the consumer uses it: when a record comes late it replays the stored ones. The correlator feeds it in
 * arrival order for the live view, where a stale record only fills in what is missing.
 */
import { createHash } from 'node:crypto';
import { DAY, MINUTE, SECOND } from '../time/time';
import { networkContains } from '../values/address';
import { compareText } from '../values/text';
import {
  accountingFingerprint,
  type AccountingRecord,
  ADDRESS_SLOTS,
  type AddressSlot,
  inEventOrder,
  type OctetCounter,
  type SessionDetails,
} from './accounting-record';

/** One stretch during which a session had one address or prefix. */
export interface AddressSpan {
  slot: AddressSlot;
  network: string;
  /** The name in the records that showed it: cloned NASes can mix two subscribers into one session. */
  username: string | null;
  /** The record before `shown`, when the address may already have been given. */
  possibleFrom: number;
  /** `shown`, or the session's start if no earlier record says otherwise. */
  from: number;
  shown: number;
  /** Null while the session still has it; otherwise the last record with it and the first without. */
  left: { confirmed: number; by: number } | null;
}

export interface Session {
  /** Derived from the first record, so it is the same whatever the arrival order. */
  ref: string;
  nas: string;
  sessionId: string;
  deviceId: number;
  started: number;
  /** The start according to the newest record, which follows the drift of the NAS's clock. */
  impliedStart: number;
  /** Event times of the first and last record folded in, stale ones included. */
  firstRecord: number;
  lastRecord: number;
  /** The newest moment at which the session is known to have been alive. */
  lastSeen: number;
  /** The time between its last two records. */
  interval: number | null;
  status: 'start' | 'interim' | 'stop';
  sessionSeconds: number;
  uploadBytes: string | null;
  downloadBytes: string | null;
  /** A 32-bit counter fell while the session went on, and a wrap was assumed. */
  wrapped: boolean;
  timeDoubtful: boolean;
  child: boolean;
  details: SessionDetails;
  addresses: AddressSpan[];
}

/** Records whose starts differ by more belong to different sessions that share an id. */
const SAME_START = 30 * SECOND;
/** A name can change in mid-session, but is believed to have only if the start is the same to the stamp. */
const SAME_START_RENAMED = 2 * SECOND;
const MISSED_INTERIMS = 3;
const SHORTEST_INTERIM = 10 * MINUTE;
/** Some NASes send no interims at all. */
const SILENCE_WITHOUT_INTERIMS = DAY;

function impliedStartOf(record: AccountingRecord): number | null {
  if (record.status === 'start') return record.at;
  return record.sessionSeconds === null ? null : record.at - record.sessionSeconds * SECOND;
}

const namesAnother = ({ details }: Session, { details: { username } }: AccountingRecord): boolean =>
  details.username !== undefined && username !== undefined && username !== details.username;

/**
 * With no timestamp and no stated delay, a record that is sent again seems to tell of a later start.
 * But a session with this id cannot have begun while this one was still alive.
 */
function isBelated(session: Session, record: AccountingRecord): boolean {
  const start = impliedStartOf(record);
  if (record.timeSource !== 'arrival' || record.status === 'start' || start === null) return false;
  const toldBefore = (record.sessionSeconds ?? Infinity) <= session.sessionSeconds;
  return (
    toldBefore && start > session.impliedStart && start < session.lastSeen && !namesAnother(session, record)
  );
}

function accepts(session: Session, record: AccountingRecord): boolean {
  if (isBelated(session, record)) return true;
  const start = impliedStartOf(record);
  // A record from before the newest may carry a name that the session has since changed.
  const renamed = record.at >= session.lastSeen && namesAnother(session, record);
  if (start === null) return !renamed && session.started <= record.at;
  // Another name on a record that would be stale is another subscriber, whose address must not be dropped.
  if (renamed && (record.status === 'start' || session.status === 'stop')) return false;
  if (Math.abs(start - session.impliedStart) > (renamed ? SAME_START_RENAMED : SAME_START)) return false;
  if (session.status !== 'stop' || start < session.lastSeen) return true;
  // It began when this session had stopped: a reused id, unless this one lasted no time and it is a repeat.
  return start === session.started || start === session.impliedStart;
}

function begin(record: AccountingRecord): Session {
  const started = impliedStartOf(record) ?? record.at;
  const hash = createHash('sha256')
    .update(String(accountingFingerprint(record)))
    .digest('hex');
  return {
    ref: hash.slice(0, 32).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
    nas: record.nas,
    sessionId: record.sessionId,
    deviceId: record.deviceId,
    started,
    impliedStart: started,
    firstRecord: record.at,
    lastRecord: record.at,
    lastSeen: started,
    interval: null,
    status: 'start',
    sessionSeconds: 0,
    uploadBytes: null,
    downloadBytes: null,
    wrapped: false,
    timeDoubtful: false,
    child: false,
    details: {},
    addresses: [],
  };
}

/** A counter with no high word has wrapped if it fell while session time rose; otherwise the reading is older. */
function totalAfter(before: string | null, counter: OctetCounter | null, timeRose: boolean): string | null {
  if (counter === null) return before;
  if (before === null || counter.wrapsAt === null) return counter.total;
  const [previous, wrap] = [BigInt(before), BigInt(counter.wrapsAt)];
  const total = previous - (previous % wrap) + BigInt(counter.total);
  return String(total >= previous ? total : timeRose ? total + wrap : previous);
}

const hasWrapped = (counter: OctetCounter | null, total: string | null): boolean =>
  counter !== null && counter.wrapsAt !== null && BigInt(total ?? 0) >= BigInt(counter.wrapsAt);

/** What the record shows in the span's slot; undefined for unchanged. A netmask's subnet goes with its address. */
function shownFor({ slot, network }: AddressSpan, { addresses }: AccountingRecord): string[] | undefined {
  const moved = slot === 'subnet' && addresses.ipv4?.every((address) => !networkContains(network, address));
  return addresses[slot] ?? (moved ? [] : undefined);
}

function addressesAfter(session: Session, record: AccountingRecord, isFirst: boolean): AddressSpan[] {
  const username = record.details.username ?? session.details.username ?? null;
  const spans = session.addresses.map((span) => {
    if (span.left !== null) return span;
    const shown = shownFor(span, record);
    if (shown === undefined) return span.username === null ? { ...span, username } : span;
    if (shown.includes(span.network)) return { ...span, username };
    return { ...span, left: { confirmed: session.lastSeen, by: record.at } };
  });
  for (const slot of ADDRESS_SLOTS) {
    for (const network of record.addresses[slot] ?? []) {
      if (spans.some((span) => span.slot === slot && span.network === network && span.left === null))
        continue;
      const from = isFirst ? session.started : record.at;
      spans.push({
        slot,
        network,
        username,
        possibleFrom: session.lastSeen,
        from,
        shown: record.at,
        left: null,
      });
    }
  }
  return spans;
}

function advance(session: Session, record: AccountingRecord, isFirst: boolean): Session {
  const sessionSeconds = record.sessionSeconds ?? Math.round((record.at - session.started) / SECOND);
  const timeRose = sessionSeconds > session.sessionSeconds;
  const uploadBytes = totalAfter(session.uploadBytes, record.upload, timeRose);
  const downloadBytes = totalAfter(session.downloadBytes, record.download, timeRose);
  return {
    ...session,
    deviceId: record.deviceId,
    impliedStart: impliedStartOf(record) ?? session.impliedStart,
    lastSeen: record.at,
    interval:
      record.status === 'interim' && record.at > session.lastSeen
        ? record.at - session.lastSeen
        : session.interval,
    status: record.status === 'stop' ? 'stop' : record.status === 'start' ? 'start' : 'interim',
    sessionSeconds,
    uploadBytes,
    downloadBytes,
    wrapped:
      session.wrapped || hasWrapped(record.upload, uploadBytes) || hasWrapped(record.download, downloadBytes),
    timeDoubtful: session.timeDoubtful || record.timeSource === 'doubtful',
    details: { ...session.details, ...record.details },
    addresses: addressesAfter(session, record, isFirst),
  };
}

/** Acct-Session-Time orders a session's records, whatever their event times say. Nothing follows a Stop. */
function isStale(session: Session, record: AccountingRecord): boolean {
  if (session.status === 'stop' || record.at < session.lastSeen) return true;
  if (record.status === 'start') return true;
  if (record.status !== 'interim') return false;
  return (record.sessionSeconds ?? Infinity) < session.sessionSeconds || isBelated(session, record);
}

/**
 * A stale record changes nothing, but what only it tells of is kept. Its addresses count only if no later
 * record has been folded in, since that one may have released them.
 */
function fillIn(session: Session, record: AccountingRecord): Session {
  const details = { ...record.details, ...session.details };
  const unseen = ADDRESS_SLOTS.filter(
    (slot) => record.at >= session.lastSeen && !session.addresses.some((span) => span.slot === slot),
  );
  const spans = unseen.flatMap((slot) =>
    (record.addresses[slot] ?? []).map((network): AddressSpan => ({
      slot,
      network,
      username: details.username ?? null,
      possibleFrom: session.started,
      from: session.lastSeen,
      shown: session.lastSeen,
      left: null,
    })),
  );
  return { ...session, details, addresses: [...session.addresses, ...spans] };
}

/** Adds one record to the sessions that share its NAS and session id. */
export function applyAccounting(sessions: readonly Session[], record: AccountingRecord): Session[] {
  const distance = (session: Session): number =>
    Math.abs(session.impliedStart - (impliedStartOf(record) ?? record.at));
  const [known] = sessions
    .filter((session) => accepts(session, record))
    // A total order: the sessions may come in any.
    .sort(
      (a, b) =>
        Number(namesAnother(a, record)) - Number(namesAnother(b, record)) ||
        distance(a) - distance(b) ||
        compareText(a.ref, b.ref),
    );
  const session = known ?? begin(record);
  const folded = known && isStale(known, record) ? fillIn(known, record) : advance(session, record, !known);
  const next = {
    ...folded,
    child: session.child || record.child,
    lastRecord: Math.max(session.lastRecord, record.at),
  };
  return known ? sessions.map((other) => (other === known ? next : other)) : [...sessions, next];
}

export const foldAccounting = (
  sessions: readonly Session[],
  records: readonly AccountingRecord[],
): Session[] => records.toSorted(inEventOrder).reduce(applyAccounting, [...sessions]);

/**
 * The event time from which stored records must be replayed to take in a record of time `earliest`.
 * No session has records on both sides of it, so those wholly before it stand as they are.
 */
export function replayPoint(sessions: readonly Session[], earliest: number): number {
  const affected = sessions.filter((session) => session.lastRecord >= earliest);
  const point = Math.min(earliest, ...affected.map((session) => session.firstRecord));
  return point === earliest ? point : replayPoint(sessions, point);
}

/** Accounting-On or -Off ends the sessions that began before it and have not been heard from since. */
export const isEndedByRestart = (session: Session, restart: number): boolean =>
  session.status !== 'stop' && session.started < restart && session.lastSeen <= restart;

/** When silence stops the session counting as online. It remains a possible holder of its address. */
export const onlineUntil = (session: Pick<Session, 'lastSeen' | 'interval'>): number =>
  session.lastSeen +
  (session.interval === null
    ? SILENCE_WITHOUT_INTERIMS
    : Math.min(SILENCE_WITHOUT_INTERIMS, MISSED_INTERIMS * Math.max(session.interval, SHORTEST_INTERIM)));
