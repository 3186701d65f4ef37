import {
  askedWindow,
  type Candidate,
  type Doubt,
  isPrivateAddress,
  type Judgement,
  namesNobody,
  type Question,
  SECOND,
} from '#libs/domain';
import type { BacklogState } from '#libs/queue';
import type { WrittenTime } from '#libs/requests';
import { gapInWords, type NamedGap } from '../coverage/log-gaps';
import { STORAGE_GAP_CODES, type StorageGap } from './storage-gaps';
import { coversAllOf } from './understood';

const FIXED = {
  'within-tolerance':
    'The record matches only within the tolerance: its logged times do not cover the moment.',
  'start-unknown':
    'No start was logged for the translation, so it may have begun after the moment, or under an earlier holder of the private address.',
  'end-unknown': 'No end was logged for the translation, so it may have ended before the moment.',
  'session-unconfirmed': 'No accounting record shows that the subscriber had the address at the moment.',
  'address-changed-hands': 'The private address passed to another subscriber while the translation lasted.',
  'clock-doubtful': "A device's time was impossible, had two readings, or disagreed with its stated delay.",
  'by-subnet':
    "The address lies in a subnet that the session's netmask names. Check that it was routed to this subscriber.",
  'name-shared':
    "Sessions from more than one line or device carry this user name. Check that it is one subscriber's.",
  'time-of-arrival':
    'The NAT device logged no time, so the time its line arrived was used. Turn its timestamps on.',
  'set-aside': 'Some records could not be stored, and were not searched. See setAside in the status.',
  'private-address': 'This is a private address. Ask the requester for the public one.',
  'server-port': "Ports 80 and 443 are usually the server's. Check that this is the source port.",
  'part-of-window':
    'The request names a stretch of time, and no one record covers all of it. Ask for the exact time.',
  'future-time': 'The time is in the future. Check its date and zone.',
  'live-state-unavailable': 'Redis is not answering, so connections that are still open were not searched.',
  'too-many-records':
    'More records match than one look-up reads, so holders may be missing. Give a port or a smaller tolerance.',
} as const satisfies Record<Doubt, string> & Record<string, string>;

const WORDED = [
  'ambiguous',
  'backlog',
  'clock-offset',
  'clock-corrected',
  'zone-doubtful',
  'logging-gap',
] as const;

type WarningCode = keyof typeof FIXED | StorageGap['code'] | (typeof WORDED)[number];

export const WARNING_CODES = [...Object.keys(FIXED), ...STORAGE_GAP_CODES, ...WORDED] as WarningCode[];

export interface Warning {
  code: WarningCode;
  message: string;
}

/** What limited or coloured the search for evidence. */
export interface Circumstances {
  now: number;
  when: WrittenTime;
  /** Null if Redis did not answer. */
  backlog: BacklogState | null;
  truncated: boolean;
  storageGaps: StorageGap[];
  /** Batches and records that could not be stored. Counted only for an answer that names nobody. */
  setAside: number;
  /** Measured, and not accounted for by a correction. */
  clockOffsets: { device: string; offset: number }[];
  clockCorrections: { device: string; offset: number }[];
}

const inWords = (offset: number): string =>
  `${Math.round(Math.abs(offset) / SECOND)} s ${offset > 0 ? 'ahead' : 'behind'}`;

/** In a pipeline that keeps up, a record is stored within this of its arrival. */
const IN_FLIGHT = 2 * SECOND;

/** A record about a moment can arrive at any time after it, so any backlog could hold one. */
const backlogMatters = (judgement: Judgement, question: Question, circumstances: Circumstances): boolean =>
  namesNobody(judgement) ? (circumstances.backlog?.total ?? 0) > 0 : isBehind(question, circumstances);

/** More waits than is always on its way, or what is on its way is about the asked time. */
function isBehind(question: Question, { backlog, now }: Circumstances): boolean {
  if (backlog === null || backlog.total === 0) return false;
  const since = backlog.since ?? now;
  return now - since > IN_FLIGHT || askedWindow(question).to >= since - IN_FLIGHT;
}

function whatWouldSettle(candidates: Candidate[], question: Question): string {
  const differ = (field: 'firstPort' | 'protocol' | 'destinationIp' | 'destinationPort'): boolean =>
    new Set(
      candidates
        .flatMap(({ chains }) => chains.map(({ mapping }) => mapping?.[field] ?? null))
        .filter((value) => value !== null),
    ).size > 1;
  const inexact = candidates.some(
    ({ chains: [{ doubts }] }) =>
      doubts.includes('within-tolerance') || doubts.includes('session-unconfirmed'),
  );
  const asks = [
    question.port === null && differ('firstPort') && 'the source port',
    differ('protocol') && 'the protocol',
    (differ('destinationIp') || differ('destinationPort')) && 'the destination address and port',
    inexact && question.tolerance > 0 && 'a more exact time',
  ].filter(Boolean);
  return asks.length > 0
    ? `It could be narrowed by ${asks.join(', or ')}.`
    : 'Nothing the requester can add would settle it: check the sessions of the private address.';
}

/** Whether the record may exist, where this look-up could not see it. */
export const isIncomplete = (question: Question, circumstances: Circumstances): boolean =>
  circumstances.backlog === null ||
  circumstances.setAside > 0 ||
  circumstances.clockOffsets.length > 0 ||
  isBehind(question, circumstances);

export function warningsFor(
  judgement: Judgement,
  question: Question,
  circumstances: Circumstances,
  gaps: readonly NamedGap[],
): Warning[] {
  const { verdict, candidates } = judgement;
  const { now, backlog, truncated, clockOffsets, when } = circumstances;
  const best = candidates.map(({ chains: [chain] }) => chain);
  const codes: (keyof typeof FIXED | false)[] = [
    backlog === null && 'live-state-unavailable',
    circumstances.setAside > 0 && 'set-aside',
    truncated && 'too-many-records',
    ...best.flatMap(({ doubts }) => doubts),
    verdict === 'none' && isPrivateAddress(question.ip) && 'private-address',
    (question.port === 80 || question.port === 443) && 'server-port',
    verdict === 'identified' && !candidates.every((each) => coversAllOf(each, when)) && 'part-of-window',
    askedWindow(question).from > now && 'future-time',
  ];
  const warnings: Warning[] = [...new Set(codes)]
    .filter((code) => code !== false)
    .map((code) => ({ code, message: FIXED[code] }));
  if (candidates.length > 1) {
    warnings.unshift({
      code: 'ambiguous',
      message: `${candidates.length} holders are possible. ${whatWouldSettle(candidates, question)}`,
    });
  }
  for (const gap of gaps) warnings.push({ code: 'logging-gap', message: gapInWords(gap) });
  if (when.doubt !== null) warnings.push({ code: 'zone-doubtful', message: when.doubt });
  if (backlogMatters(judgement, question, circumstances)) {
    const message = `Records that concern this moment may be in the backlog (batches waiting: ${backlog?.total}). Ask again when it has cleared.`;
    warnings.push({ code: 'backlog', message });
  }
  for (const { device, offset } of clockOffsets) {
    const message = `The clock of ${device} ran ${inWords(offset)} at about this time.`;
    warnings.push({ code: 'clock-offset', message });
  }
  for (const { device, offset } of circumstances.clockCorrections) {
    const message = `An operator has recorded that the clock of ${device} ran ${inWords(offset)} at about this time. Its times are corrected for that.`;
    warnings.push({ code: 'clock-corrected', message });
  }
  return [...warnings, ...circumstances.storageGaps];
}
