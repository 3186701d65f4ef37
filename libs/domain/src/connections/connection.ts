/*
 * The connection aggregate: what a set of opens, closes and complete rows amounts to.
 *
 * It is a function of the set alone, so order and repeats cannot matter, and its result can be fed back
 * in with more records. That lets three places share it, each with the records it can see: the
 * correlator (Redis), the consumer (PostgreSQL, after the purge) and a look-up (both at once).
 *
 * - A close with a duration joins the open of the same flow whose start agrees.
 * - A close without one joins the open just before it. A record that turns up later may fall between
 *   the two, so such a row is marked, and is taken apart and paired afresh whenever it comes back here.
 * - A complete row supersedes stray halves of itself.
 */
import { SECOND } from '../time/time';
import { groupBy, uniqueBy } from '../values/group-by';
import { compareText } from '../values/text';
import {
  type ConnectionRecord,
  END_FLAGS,
  firstSeen,
  Flag,
  hasPublicSide,
  isComplete,
  isOpen,
  isPairedByOrder,
  joinKey,
  lastSeen,
  OPEN_FLAGS,
  type OpenHalf,
  START_FLAGS,
} from './connection-record';
import { recordLine } from './record-line';
import { STAND_IN } from './without-destination';

/** Stamps and durations are each cut to whole seconds; arrival times also carry the network's delay. */
const DEVICE_SLACK = 3 * SECOND;
const ARRIVAL_SLACK = 10 * SECOND;
/** A duration comes from a timer, which drifts against the clock. */
const DRIFT = 1e-4;

/** The most by which two readings of one start can differ, for a connection of this length. */
export const widestSlack = (duration: number): number =>
  Math.ceil((ARRIVAL_SLACK + duration * DRIFT) / (1 - DRIFT));

const byArrival = (a: ConnectionRecord, b: ConnectionRecord): boolean =>
  ((a.flags | b.flags) & (START_FLAGS | END_FLAGS)) !== 0;

function sameFlow(a: ConnectionRecord, b: ConnectionRecord): boolean {
  const aligned =
    a.privateIp === b.privateIp &&
    a.privatePort === b.privatePort &&
    a.destinationIp === b.destinationIp &&
    a.destinationPort === b.destinationPort;
  if (hasPublicSide(a) && hasPublicSide(b)) {
    return aligned && a.publicIp === b.publicIp && a.publicPort === b.publicPort;
  }
  return (
    aligned ||
    (a.privateIp === b.destinationIp &&
      a.privatePort === b.destinationPort &&
      a.destinationIp === b.privateIp &&
      a.destinationPort === b.privatePort)
  );
}

/** Whether `half` tells of the same connection as `closed`, whose start and end are both known. */
function belongsTo(half: ConnectionRecord, closed: ConnectionRecord): boolean {
  if (closed.started === null || closed.ended === null) return false;
  if (half.started === null) return half.ended === closed.ended && sameFlow(half, closed);
  const loose = byArrival(half, closed);
  // From the earlier start, so that a close which joined an open also belongs to the row they made.
  const length = closed.ended - Math.min(half.started, closed.started);
  const slack = (loose ? ARRIVAL_SLACK : DEVICE_SLACK) + length * DRIFT;
  if (Math.abs(half.started - closed.started) > slack || !sameFlow(half, closed)) return false;
  if (half.ended !== null) return Math.abs(half.ended - closed.ended) <= slack;
  // With no id to tell them apart, an open after the close is the flow's next life.
  const numbered = half.id !== null && !half.id.startsWith(STAND_IN);
  return numbered || half.started <= closed.ended + (loose ? SECOND : 0);
}

const join = (open: OpenHalf, close: ConnectionRecord, flags = 0): ConnectionRecord => ({
  ...open,
  ended: Math.max(lastSeen(close), open.started),
  bytes: close.bytes,
  flags: (open.flags & OPEN_FLAGS) | (close.flags & END_FLAGS) | flags,
});

const takeApart = (row: ConnectionRecord): ConnectionRecord[] => [
  { ...row, ended: null, bytes: null, flags: row.flags & OPEN_FLAGS },
  { ...row, started: null, flags: row.flags & END_FLAGS },
];

const inOrder = (a: ConnectionRecord, b: ConnectionRecord): number =>
  firstSeen(a) - firstSeen(b) || compareText(recordLine(a), recordLine(b));

function pairByDuration(records: ConnectionRecord[]): ConnectionRecord[] {
  const rows: ConnectionRecord[] = records.filter(isComplete);
  const halves = records.filter((record) => !isComplete(record));
  const isStray = (half: ConnectionRecord): boolean => rows.some((row) => belongsTo(half, row));
  const opens = halves.filter(isOpen);
  const distance = (open: OpenHalf, close: ConnectionRecord): number =>
    Math.abs(open.started - firstSeen(close));
  const known = [...rows];
  for (const close of halves) {
    if (isOpen(close) || close.started === null || known.some((row) => belongsTo(close, row))) continue;
    const [nearest] = opens
      .filter((open) => belongsTo(open, close))
      .sort((a, b) => distance(a, close) - distance(b, close));
    if (nearest && !isStray(nearest)) rows.push(join(nearest, close));
  }
  return [...rows, ...halves.filter((half) => !isStray(half))];
}

/**
 * `halves` are of one flow, in time order. An open and a close of one instant are each other's, as a ping's
 * are. So such a row never depends on an earlier record, which the stores could not find from its time.
 */
function pairFlowByOrder(halves: ConnectionRecord[]): ConnectionRecord[] {
  const result: ConnectionRecord[] = [];
  let waiting: OpenHalf | undefined;
  for (const instant of groupBy(halves, firstSeen).values()) {
    const opens = instant.filter(isOpen);
    for (const close of instant.filter((half) => !isOpen(half))) {
      const open = opens.shift() ?? waiting;
      result.push(open ? join(open, close, Flag.PairedByOrder) : close);
      if (open === waiting) waiting = undefined;
    }
    for (const open of opens) {
      if (waiting) result.push(waiting);
      waiting = open;
    }
  }
  return waiting ? [...result, waiting] : result;
}

function pairByOrder(records: ConnectionRecord[]): ConnectionRecord[] {
  const takesPart = (record: ConnectionRecord): boolean => isOpen(record) || record.started === null;
  const halves = records.filter(takesPart);
  const flows = groupBy(halves, (half) => halves.find((first) => sameFlow(first, half)));
  return [...records.filter((record) => !takesPart(record)), ...[...flows.values()].flatMap(pairFlowByOrder)];
}

/** The usual case, an open and its close, without the cost of the general one. */
function joinPlainPair([a, b]: readonly ConnectionRecord[]): ConnectionRecord | undefined {
  if (!a || !b) return undefined;
  const [open, close] = isOpen(a) ? [a, b] : [b, a];
  if (!isOpen(open) || isPairedByOrder(close) || !belongsTo(open, close)) return undefined;
  return isComplete(close) ? close : join(open, close);
}

/** What records with one join key amount to: complete rows, and the halves still without a partner. */
export function reconcileConnection(records: readonly ConnectionRecord[]): readonly ConnectionRecord[] {
  if (records.length < 2) return records;
  const plain = records.length === 2 && joinPlainPair(records);
  if (plain) return [plain];
  const parts = records.flatMap((record) => (isPairedByOrder(record) ? takeApart(record) : record));
  const joined = pairByDuration(uniqueBy(parts, recordLine).sort(inOrder));
  return joined.some((record) => record.started === null) ? pairByOrder(joined) : joined;
}

export const reconcileConnections = (records: Iterable<ConnectionRecord>): ConnectionRecord[] =>
  [...groupBy(records, joinKey).values()].flatMap(reconcileConnection);
