// Every field is copied by name, so that nothing which is later added to an answer can leave in a report unseen.
import type {
  Answer,
  Evidence,
  KeptAnswer,
  RuleEvidence,
  SessionEvidence,
  TranslationEvidence,
} from '#libs/answers';
import type { Case } from '#libs/database';
import {
  CUSTOMER_FIELDS,
  type CustomerDetails,
  type Doubt,
  iso,
  isoOrNull,
  type Verdict,
} from '#libs/domain';
import type { CustomerPart } from './customer-part';
import type { Neighbours } from './neighbours';

/** `stated` is an operator's entry. `inferred` was worked out from other records, or from a line's arrival. */
export interface MarkedTime {
  at: string | null;
  basis: 'logged' | 'inferred' | 'stated' | 'doubtful' | 'unknown';
}

const PUBLIC_SIDE = ['kind', 'device', 'protocol', 'publicIp', 'publicPort', 'publicPortEnd'] as const;
const PRIVATE_SIDE = ['connectionId', 'privateIp', 'privatePort'] as const;
const DESTINATION = ['destinationIp', 'destinationPort'] as const;
const SESSION = [
  'username',
  'sessionId',
  'nas',
  'realm',
  'address',
  'macAddress',
  'callingStationId',
  'nasPortId',
  'circuitId',
  'msisdn',
  'imsi',
  'imei',
  'apn',
  'static',
  'addressFrom',
  'addressConfirmedUntil',
] as const;

type Span = Record<'started' | 'ended', MarkedTime>;

export interface Link {
  match: 'exact' | 'within-tolerance' | 'unproven';
  doubts: Doubt[];
  translation:
    | (Pick<TranslationEvidence, (typeof PUBLIC_SIDE)[number]> &
        Partial<Pick<TranslationEvidence, (typeof PRIVATE_SIDE | typeof DESTINATION)[number]>> &
        Span & { rule?: RuleEvidence })
    | null;
  session: (Pick<SessionEvidence, (typeof SESSION)[number]> & Span) | null;
}

export interface Report {
  format: 'hummingbird-evidence-1';
  id: string;
  issued: { at: string; by: string; organisation: string; product: string; keyFingerprint: string };
  case: { reference: string; requester: string | null; legalBasis: string | null } | null;
  search: { id: string; at: string; by: string };
  request: { received: Record<string, string>; understood: Answer['understood']; toleranceSeconds: number };
  finding: {
    verdict: Verdict;
    certain: boolean;
    possibleHolders: number;
    identityWithheld: boolean;
    subscriber: string | null;
    explanation: Answer['coverage']['explanation'];
  };
  /** Empty where several holders are possible: all but one of them, at the least, have nothing to do with it. */
  chain: Link[];
  /** Of which `chain` has the strongest. */
  matchingRecords: number;
  /** As the records stand at issue. Null if that was not searched. */
  neighbours: Neighbours | null;
  warnings: Answer['warnings'];
  gaps: Answer['coverage']['gaps'];
  /** Null if they are not given; empty if none are held, or if the account changed hands. */
  customer: (CustomerDetails & { since: string; until: string | null; enteredAt: string })[] | null;
  customerCaution: CustomerPart['caution'];
  /** What the same question gives at issue. */
  recheck: { outcome: 'unchanged' | 'changed' | 'not-checked'; verdict: Verdict | null };
}

export interface ReportSources {
  id: string;
  issued: Report['issued'];
  kept: KeptAnswer;
  filedIn: Pick<Case, 'reference' | 'requester' | 'legalBasis'> | undefined;
  withIdentity: boolean;
  toleranceSeconds: number;
  recheck: Report['recheck'];
  neighbours: Neighbours | null;
  /** Null for a reader who may not have them. */
  customers: CustomerPart | null;
}

const pick = <From, Name extends keyof From>(from: From, names: readonly Name[]): Pick<From, Name> =>
  Object.fromEntries(names.map((name) => [name, from[name] ?? null])) as Pick<From, Name>;

const marked = (at: string | null, basis: MarkedTime['basis']): MarkedTime => ({
  at,
  basis: at === null ? 'unknown' : basis,
});

function translationSpan({ started, ended, timeSource, rule }: TranslationEvidence): Span {
  const basis = rule
    ? 'stated'
    : ({ device: 'logged', arrival: 'inferred', doubtful: 'doubtful' } as const)[timeSource];
  return { started: marked(started, basis), ended: marked(ended, basis) };
}

function sessionSpan(session: SessionEvidence): Span {
  const basis = session.static ? 'stated' : 'logged';
  return {
    started: marked(session.started, basis),
    ended: marked(session.ended, session.endInferred && !session.static ? 'inferred' : basis),
  };
}

function linkOf({ translation, session, doubts }: Evidence, answer: Answer, withIdentity: boolean): Link {
  // Where the subscriber went is no part of the answer, beyond what the request itself names.
  const askedWhere = DESTINATION.filter((name) => answer.understood[name] !== null);
  const loose = doubts.includes('within-tolerance') ? 'within-tolerance' : 'unproven';
  return {
    match: doubts.length === 0 ? 'exact' : loose,
    doubts,
    translation: translation && {
      ...pick(translation, PUBLIC_SIDE),
      ...(withIdentity && { ...pick(translation, PRIVATE_SIDE), rule: translation.rule }),
      ...(withIdentity && pick(translation, askedWhere)),
      ...translationSpan(translation),
    },
    session: withIdentity && session ? { ...pick(session, SESSION), ...sessionSpan(session) } : null,
  };
}

export function reportOf(sources: ReportSources): Report {
  const { kept, filedIn, withIdentity, toleranceSeconds, recheck } = sources;
  const { answer } = kept;
  const holder = answer.verdict === 'ambiguous' ? undefined : answer.candidates[0];
  const subscriber = (withIdentity && holder?.username) || null;
  // An answer that no longer stands must not send anybody to a door.
  const customers = subscriber !== null && recheck.outcome !== 'changed' ? sources.customers : null;
  const received = Object.entries(kept.request).filter(([, value]) => (value ?? null) !== null);
  return {
    format: 'hummingbird-evidence-1',
    id: sources.id,
    issued: sources.issued,
    case: filedIn ? pick(filedIn, ['reference', 'requester', 'legalBasis']) : null,
    search: { id: kept.id, at: kept.askedAt.toISOString(), by: kept.askedBy },
    request: {
      received: Object.fromEntries(received.map(([name, value]) => [name, String(value)])),
      understood: answer.understood,
      toleranceSeconds,
    },
    finding: {
      verdict: answer.verdict,
      certain: holder?.certain ?? false,
      possibleHolders: answer.candidates.length,
      identityWithheld: !withIdentity,
      subscriber,
      explanation: answer.coverage.explanation,
    },
    chain: (holder?.evidence ?? [])
      .map((evidence) => linkOf(evidence, answer, withIdentity))
      .filter(({ translation, session }) => translation ?? session),
    matchingRecords: holder?.evidenceCount ?? 0,
    neighbours: sources.neighbours,
    warnings: answer.warnings,
    gaps: answer.coverage.gaps,
    customer:
      customers?.periods.map((customer) => ({
        ...pick(customer, CUSTOMER_FIELDS),
        since: iso(customer.since),
        until: isoOrNull(customer.until),
        enteredAt: iso(customer.updatedAt),
      })) ?? null,
    customerCaution: customers?.caution ?? null,
    recheck,
  };
}
