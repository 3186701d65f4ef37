// Rule of evidence 10: "no record" needs proof that we were listening.
import type { EntityManager } from 'typeorm';
import { type DeviceList, type DeviceLog, deviceLogs, natRulesAt, useOfAddress } from '#libs/database';
import {
  askedWindow,
  HOUR,
  ipv4ToNumber,
  iso,
  isPrivateAddress,
  type Judgement,
  MINUTE,
  namesNobody,
  type Question,
  sharesAt,
  type TimeRange,
  wasHeard,
} from '#libs/domain';
import { gapInWords, gapsOf, type NamedGap, nameGap, toTheMinute } from './log-gaps';

export const NEGATIVE_REASONS = [
  'logging-whole',
  'logging-gap',
  'logging-unproven',
  'filtered',
  'outside-retention',
  'before-collection',
  'not-our-address',
  'outside-rule',
  'not-all-searched',
] as const;

export interface Explanation {
  reason: (typeof NEGATIVE_REASONS)[number];
  message: string;
}

export interface Coverage {
  /** Why nobody is named. Null if somebody is. */
  explanation: Explanation | null;
  gaps: NamedGap[];
}

/** What the look-up knows already. */
export interface Searched {
  question: Question;
  judgement: Judgement;
  devices: DeviceList;
  now: number;
  filteredPorts: readonly number[];
  expired: boolean;
  /** A backlog, or a store that could not be read, may hold the record. */
  incomplete: boolean;
  /** Devices that have open connections at the address. */
  openAt: () => Promise<number[]>;
}

/** A connection's one line with its public address is logged at its start, and most are shorter than this. */
const LEAD = 5 * MINUTE;
/** A device proves that it was heard by a message this near the window, on both sides. */
const PROOF = { nat: 15 * MINUTE, radius: HOUR };
const MOST_GAPS = 20;

const isAccounting = ({ channel }: DeviceLog): boolean => channel === 'radius';

function wasHeardAround(log: DeviceLog, { from, to }: TimeRange, now: number): boolean {
  const near = isAccounting(log) ? PROOF.radius : PROOF.nat;
  const heardIn = (first: number, last: number): boolean =>
    log.minutes.some((each) => each.minute + MINUTE > first && each.minute <= last && wasHeard(each));
  return heardIn(from - near, from) && (to + MINUTE > now || heardIn(to, to + near));
}

function gapsAmong(logs: DeviceLog[], range: TimeRange, { devices, now }: Searched): NamedGap[] {
  return logs
    .flatMap((log) => gapsOf(log, range, now).map((gap) => nameGap(log, devices, gap)))
    .slice(0, MOST_GAPS);
}

/** A bad line beside a whole record casts no doubt on it. */
async function behindEvidence(
  manager: EntityManager,
  window: TimeRange,
  searched: Searched,
): Promise<Coverage> {
  const chains = searched.judgement.candidates.flatMap((candidate) => candidate.chains);
  const nats = new Set(chains.flatMap(({ mapping }) => mapping?.deviceId ?? []));
  const nases = new Set(chains.flatMap(({ holding }) => holding?.session.deviceId ?? []));
  const logs = await deviceLogs(manager, [...nats, ...nases], window);
  const concerned = logs.filter((log) => (isAccounting(log) ? nases : nats).has(log.deviceId));
  return {
    explanation: null,
    gaps: gapsAmong(concerned, window, searched).filter(({ kind }) => kind !== 'unreadable'),
  };
}

function ofLogging(logs: DeviceLog[], window: TimeRange, gaps: NamedGap[], searched: Searched): Explanation {
  const { devices, now, incomplete } = searched;
  const names = (some: DeviceLog[]): string =>
    [...new Set(some.map(({ deviceId }) => devices.label(deviceId)))].slice(0, 10).join(', ');
  if (gaps.length > 0)
    return {
      reason: 'logging-gap',
      message: 'Logging had a gap at this time, so the record may be missing.',
    };
  // One that has long been silent while another was heard has been taken out of service.
  const active = logs.filter(({ minutes, first }) => minutes.length > 0 && (first ?? Infinity) <= window.to);
  if (active.length === 0)
    return {
      reason: 'logging-gap',
      message: `Nothing was heard from ${names(logs)} within a week of this time.`,
    };
  if (incomplete || window.to > now + MINUTE) {
    const cause = incomplete
      ? 'The record may be where this look-up could not see it: see the warnings'
      : 'The time has not passed yet';
    return { reason: 'not-all-searched', message: `${cause}.` };
  }
  const quiet = active.filter((log) => !wasHeardAround(log, window, now));
  if (quiet.length > 0)
    return {
      reason: 'logging-unproven',
      message: `No loss is recorded, but ${names(quiet)} sent too little around this time to prove that logging was whole.`,
    };
  const filtered = active.some(({ minutes }) => minutes.some((each) => each.filtered > 0));
  const [earlier] = gapsAmong(active, { from: window.from - HOUR, to: window.from }, searched).slice(-1);
  const remarks = [
    `Logging was whole: ${names(active)} logged around this time, with no silence and no recorded loss.`,
    filtered &&
      `Filtered traffic is not kept${searched.filteredPorts.length > 0 ? ` (remote port ${searched.filteredPorts.slice(0, 10).join(', ')})` : ''}.`,
    earlier && `Something that began in an earlier gap could be missing: ${gapInWords(earlier)}`,
  ];
  return { reason: 'logging-whole', message: remarks.filter(Boolean).join(' ') };
}

const explained = (reason: Explanation['reason'], message: string): Coverage => ({
  explanation: { reason, message },
  gaps: [],
});

/** For an address that no device has logged, and that is in a deterministic plan at some time. */
async function ofRules(manager: EntityManager, question: Question): Promise<Coverage | undefined> {
  const rules = (await natRulesAt(manager, 'public', { from: -Infinity, to: Infinity }, question.ip)).filter(
    ({ segments }) =>
      segments.some((segment) => sharesAt(segment, ipv4ToNumber(question.ip), null).length > 0),
  );
  if (rules.length === 0) return undefined;
  const inForce = rules.find(({ since, until }) => since <= question.at && question.at < (until ?? Infinity));
  const cause = inForce
    ? `Rule ${inForce.name} gives this port to nobody`
    : 'No rule for it was in force at this time';
  return explained(
    'outside-rule',
    `The address is in a deterministic plan, and no device has logged it. ${cause}.`,
  );
}

export async function checkCoverage(manager: EntityManager, searched: Searched): Promise<Coverage> {
  const { question, judgement, devices } = searched;
  const window = devices.clocks.stampedSpan(askedWindow(question));
  if (!namesNobody(judgement)) return behindEvidence(manager, window, searched);
  if (searched.expired)
    return explained(
      'outside-retention',
      'The records of this time have been deleted under the retention period.',
    );
  if (isPrivateAddress(question.ip))
    return explained(
      'not-our-address',
      'This is a private address, which any network may use. It is in no public pool.',
    );

  // With the translation known, it is the accounting that is missing.
  const lacksSession = judgement.verdict === 'unattributed';
  const use = lacksSession ? null : await useOfAddress(manager, question.ip);
  const users = use?.deviceIds.length === 0 ? await searched.openAt() : (use?.deviceIds ?? []);
  const planned = !lacksSession && users.length === 0 ? await ofRules(manager, question) : undefined;
  if (planned) return planned;
  const range = { from: window.from - LEAD, to: window.to };
  const heard = await deviceLogs(manager, users.length > 0 ? users : null, range);
  // A NAS that reports its port blocks in accounting has no other log.
  const needsAccounting =
    lacksSession ||
    (users.length === 0 ? use?.assigned === true : heard.length > 0 && heard.every(isAccounting));
  const logs = heard.filter((log) => isAccounting(log) === needsAccounting);

  const began = Math.min(...logs.map(({ first }) => first ?? Infinity));
  const kind = needsAccounting ? 'accounting records' : 'NAT logs';
  if (began > window.to) {
    const since =
      began === Infinity
        ? `No ${kind} have been stored yet`
        : `The ${kind} begin at ${toTheMinute(iso(began))}`;
    return explained('before-collection', `This time is before collection began. ${since}.`);
  }
  if (use?.complete && users.length === 0 && !use.assigned && !searched.incomplete)
    return explained(
      'not-our-address',
      'No device has ever logged this address: it is not in our pools, or its device sends no logs here.',
    );
  if (
    !needsAccounting &&
    question.destinationPort !== null &&
    searched.filteredPorts.includes(question.destinationPort)
  )
    return explained(
      'filtered',
      `Connections to port ${question.destinationPort} are filtered, so this one would not have been kept.`,
    );
  const gaps = gapsAmong(logs, range, searched);
  return { explanation: ofLogging(logs, window, gaps, searched), gaps };
}
