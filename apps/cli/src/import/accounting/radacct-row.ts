import { IANAZone } from 'luxon';
import { InvalidInput, SECOND } from '#libs/domain';
import type { NamedPair } from '#libs/radius';
import { type DateOrder, readWrittenTime, Unclear } from '#libs/requests';
import { NO_ZONE } from '../device-chooser';
import { FileFault, Unreadable } from '../faults';

/** The columns that are attributes as they stand. */
const ATTRIBUTES = {
  acctsessionid: 'Acct-Session-Id',
  username: 'User-Name',
  nasipaddress: 'NAS-IP-Address',
  nasportid: 'NAS-Port-Id',
  nasporttype: 'NAS-Port-Type',
  calledstationid: 'Called-Station-Id',
  callingstationid: 'Calling-Station-Id',
  framedipaddress: 'Framed-IP-Address',
  framedipv6address: 'Framed-IPv6-Address',
  framedipv6prefix: 'Framed-IPv6-Prefix',
  delegatedipv6prefix: 'Delegated-IPv6-Prefix',
} as const;

const OTHERS = [
  'acctstarttime',
  'acctupdatetime',
  'acctstoptime',
  'acctsessiontime',
  'acctinputoctets',
  'acctoutputoctets',
  'acctterminatecause',
] as const;

export type Column = keyof typeof ATTRIBUTES | (typeof OTHERS)[number];
export type RadacctRow = Record<Column, string>;
export const COLUMNS = [...Object.keys(ATTRIBUTES), ...OTHERS] as Column[];

export interface TimeHints {
  zone: () => string | undefined;
  dateOrder?: DateOrder;
}

const NULL = /^(?:NULL|\\N|0000-00-00(?: 00:00:00)?)$/;
/** FreeRADIUS writes any other byte as `=XX`. */
const SAFE = /^[\w@.:/ -]$/;
const ESCAPED = /^(?:[\w@.:/ -]|=[\dA-F]{2}|\P{ASCII})*$/u;
/** Start, end and length come from different packets, and agree only so well. */
const AGREEMENT = 30 * SECOND;

const cell = (row: RadacctRow, column: Column): string =>
  NULL.test(row[column]) && !(column === 'username' && row[column] === 'NULL') ? '' : row[column];

function unescaped(text: string): string | Buffer {
  const byteOf = (escape: string): string => String.fromCharCode(parseInt(escape.slice(1), 16));
  const escapes = text.match(/=[\dA-F]{2}/g);
  if (!escapes || !ESCAPED.test(text) || escapes.some((escape) => SAFE.test(byteOf(escape)))) return text;
  return Buffer.from(Buffer.from(text).toString('latin1').replace(/=../g, byteOf), 'latin1');
}

function wholeNumber(row: RadacctRow, column: Column): string {
  const text = cell(row, column);
  if (/^\d{0,19}$/.test(text)) return text;
  if (/^\d+[.,]00?$/.test(text)) return text.replace(/\D.*/, '');
  if (/^\d{1,3}([,. '\u00a0\u202f])\d{3}(?:\1\d{3}){0,5}$/.test(text)) return text.replace(/\D/g, '');
  throw new InvalidInput(column, 'must be a whole number with all its digits');
}

export function attributesOf(row: RadacctRow): NamedPair[] {
  if (/^\d[.,]\d+E\+\d+$/i.test(row.acctsessionid))
    throw new Unreadable('acctsessionid has lost digits in a spreadsheet');
  return Object.entries(ATTRIBUTES).map(([column, name]) => {
    const text = cell(row, column as Column);
    // A user name in another encoding must not become some other user's.
    if (text.includes('\ufffd')) throw new Unreadable(`${column} is not UTF-8: give --encoding`);
    return [name, unescaped(text)];
  });
}

/** None for an empty cell, and two in the hour that repeats. */
function readingsOf(row: RadacctRow, column: Column, hints: TimeHints, zone?: string): number[] {
  const text = cell(row, column);
  if (text === '') return [];
  const read = (written: string): number => {
    const context = {
      zone: zone === undefined ? undefined : IANAZone.create(zone),
      dateOrder: hints.dateOrder,
    };
    const { from, to } = readWrittenTime(column, written, context);
    if (to - from >= SECOND)
      throw new InvalidInput(column, 'has no seconds: export it again, without a spreadsheet');
    return Math.floor(from / SECOND) * SECOND;
  };
  try {
    return [read(text)];
  } catch (error) {
    if (!(error instanceof Unclear)) throw error;
    const changes = error.choices.map(({ change }) => change);
    if (changes.some((change) => 'dateOrder' in change))
      throw new FileFault(`The order of day and month is not clear in ${text}. Give --date-order.`);
    if (changes.every((change) => column in change))
      return changes.map((change) => read(change[column] ?? ''));
    const given = zone === undefined ? hints.zone() : undefined;
    if (given === undefined) throw zone === undefined ? new FileFault(NO_ZONE) : error;
    return readingsOf(row, column, hints, given);
  }
}

/** The one pair of readings that there is, or that the session's length bears out. */
function settle(starts: number[], ends: number[], length: number | null): [start: number, end: number] {
  const pairs = starts.flatMap((start) => ends.map((end): [number, number] => [start, end]));
  const [only, rival] =
    pairs.length === 1
      ? pairs
      : pairs.filter(([start, end]) => length !== null && Math.abs(end - start - length) <= AGREEMENT);
  if (!only || rival)
    throw new Unreadable('its time occurred twice, as the clocks went back: export it in UTC');
  return only;
}

export interface LastRecord {
  at: number;
  pairs: NamedPair[];
  /** It has a stop time that its own length contradicts. */
  closedLater: boolean;
}

/** A row is what the session's last record left behind, and that record tells its own start. */
export function lastRecordOf(row: RadacctRow, hints: TimeHints): LastRecord {
  const counted = wholeNumber(row, 'acctsessiontime');
  const length = counted === '' ? null : Number(counted) * SECOND;
  const starts = readingsOf(row, 'acctstarttime', hints);
  if (starts.length === 0) throw new Unreadable('it has no acctstarttime');
  const stops = readingsOf(row, 'acctstoptime', hints);
  const ends = stops.length > 0 ? stops : readingsOf(row, 'acctupdatetime', hints);
  const [start, end] = settle(
    starts,
    ends.length > 0 ? ends : starts.map((at) => at + (length ?? 0)),
    length,
  );
  if (end < start - AGREEMENT) throw new Unreadable('it ends before it starts');

  // Clean-up jobs close a silent session at the time they run. The NAS vouched only for its length.
  const overstated = length !== null && end - start - length > AGREEMENT;
  const at = overstated ? start + length : Math.max(start, end);
  const lasted = length !== null && Math.abs(at - start - length) <= AGREEMENT ? length : at - start;
  const status = stops.length > 0 && !overstated ? 'Stop' : lasted > 0 ? 'Interim-Update' : 'Start';
  const pairs: NamedPair[] = [
    ['Acct-Status-Type', status],
    ['Event-Timestamp', at / SECOND],
  ];
  if (status !== 'Start') {
    pairs.push(
      ['Acct-Session-Time', lasted / SECOND],
      ['Acct-Input-Octets', wholeNumber(row, 'acctinputoctets')],
      ['Acct-Output-Octets', wholeNumber(row, 'acctoutputoctets')],
      // The table's counters are whole, and never wrap.
      ['Acct-Input-Gigawords', 0],
      ['Acct-Output-Gigawords', 0],
    );
  }
  if (status === 'Stop') pairs.push(['Acct-Terminate-Cause', cell(row, 'acctterminatecause')]);
  return { at, pairs, closedLater: overstated && stops.length > 0 };
}
