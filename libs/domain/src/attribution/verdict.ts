import { type Holding, lineOf, subscriberOf } from '../sessions/holding';
import { around, endOfStamp, type TimeRange } from '../time/time';
import { groupBy, uniqueBy } from '../values/group-by';
import { compareText } from '../values/text';
import { type Holder, type Holders, SILENCE_BESIDE_RIVAL } from './holders';
import type { Mapping } from './mapping';
import { CLOCK_SLACK, latestEnd, matchesAny, type Surroundings } from './unknown-end';
import { earliestStart } from './unknown-start';

export interface Question {
  ip: string;
  port: number | null;
  protocol: number | null;
  destinationIp: string | null;
  destinationPort: number | null;
  at: number;
  tolerance: number;
}

export const VERDICTS = ['identified', 'ambiguous', 'unattributed', 'none'] as const;
export type Verdict = (typeof VERDICTS)[number];

/** Why a chain of evidence falls short of certain. */
export const DOUBTS = [
  'within-tolerance',
  'start-unknown',
  'end-unknown',
  'session-unconfirmed',
  'address-changed-hands',
  'by-subnet',
  'name-shared',
  'time-of-arrival',
  'clock-doubtful',
] as const;
export type Doubt = (typeof DOUBTS)[number];

/** One way from the public address to a holder. No mapping: the address was the subscriber's own. */
export interface Chain {
  mapping: Mapping | null;
  holding: Holding | null;
  doubts: Doubt[];
}

export interface Candidate {
  certain: boolean;
  /** Strongest first. */
  chains: [Chain, ...Chain[]];
}

export interface Judgement {
  verdict: Verdict;
  candidates: Candidate[];
}

export const namesNobody = ({ verdict }: Judgement): boolean =>
  verdict === 'none' || verdict === 'unattributed';

export const askedWindow = ({ at, tolerance }: Question): TimeRange => around(at, tolerance);

const covers = ({ from, to }: TimeRange, at: number): boolean => from <= at && at <= endOfStamp(to);

const fits = (mapping: Mapping, question: Question): boolean =>
  mapping.publicIp === question.ip &&
  (question.port === null || (mapping.firstPort <= question.port && question.port <= mapping.lastPort)) &&
  matchesAny(mapping.protocol, question.protocol) &&
  matchesAny(mapping.destinationIp, question.destinationIp) &&
  matchesAny(mapping.destinationPort, question.destinationPort);

function sessionDoubts({ holding, sure }: Holder, moments: number[]): Doubt[] {
  const doubts: Doubt[] = moments.every((moment) => covers(sure, moment)) ? [] : ['session-unconfirmed'];
  if (holding.slot === 'subnet') doubts.push('by-subnet');
  return holding.session.timeDoubtful ? [...doubts, 'clock-doubtful'] : doubts;
}

/** Rule of evidence 2: a connection belongs to whoever held its address at its start, a block at the asked time. */
function chainsThrough(
  mapping: Mapping,
  { from: start, to: end }: TimeRange,
  question: Question,
  surroundings: Surroundings,
): Chain[] {
  const asked = askedWindow(question);
  if (start > asked.to || (mapping.ended === null ? end : endOfStamp(end)) < asked.from) return [];
  const clamp = (at: number): number => Math.min(Math.max(at, start), end);
  const moment = clamp(question.at);
  const ownedAt = mapping.kind === 'block' ? moment : mapping.seen.from;
  const holdersDuring = (range: TimeRange): Holder[] =>
    surroundings.holdersBehind(mapping.deviceId, range.from).during(mapping.privateIp, range);
  // The tolerance allows for the requester's clock. However wide, it does not loosen ours against each other.
  const owners = holdersDuring(around(ownedAt, Math.min(question.tolerance, CLOCK_SLACK)));
  const ownerNames = new Set(owners.map(({ holding }) => subscriberOf(holding)));
  const others = holdersDuring({ from: clamp(asked.from), to: clamp(asked.to) }).filter(
    ({ holding }) => !ownerNames.has(subscriberOf(holding)),
  );

  const doubts: Doubt[] = [];
  if (start <= question.at && question.at < mapping.seen.from) doubts.push('start-unknown');
  else if (!covers(mapping.seen, question.at)) {
    doubts.push(mapping.ended === null && question.at > mapping.seen.to ? 'end-unknown' : 'within-tolerance');
  }
  if (mapping.started === null && mapping.kind !== 'block') doubts.push('start-unknown');
  if (mapping.timeSource === 'arrival' && !surroundings.goesByArrival(mapping.deviceId))
    doubts.push('time-of-arrival');
  if (mapping.timeSource === 'doubtful') doubts.push('clock-doubtful');
  const through = (holder: Holder, ...more: Doubt[]): Chain => ({
    mapping,
    holding: holder.holding,
    doubts: [...new Set([...doubts, ...sessionDoubts(holder, [ownedAt, moment]), ...more])],
  });
  return [
    ...(owners.length > 0 ? owners.map((owner) => through(owner)) : [{ mapping, holding: null, doubts }]),
    ...others.map((other) => through(other, 'address-changed-hands')),
  ];
}

function directChains(question: Question, holders: Holders, translated: boolean): Chain[] {
  return (
    holders
      .during(question.ip, askedWindow(question))
      // A NAT device using the address contradicts a session that fell silent long before.
      .filter(({ sure }) => !translated || question.at <= sure.to + SILENCE_BESIDE_RIVAL)
      .map((holder) => ({
        mapping: null,
        holding: holder.holding,
        doubts: sessionDoubts(holder, [question.at]),
      }))
  );
}

const holderOf = ({ holding, mapping }: Chain): string =>
  holding ? subscriberOf(holding) : `unknown ${mapping?.privateIp} ${mapping?.deviceId}`;

/** Some networks give every line one user name. Two lines behind one answer may then be two subscribers. */
function withSharedNames(chains: Chain[]): Chain[] {
  const lines = chains.flatMap(({ holding }) => (holding ? (lineOf(holding) ?? []) : []));
  return new Set(lines).size < 2
    ? chains
    : chains.map((chain) => ({ ...chain, doubts: [...chain.doubts, 'name-shared'] }));
}

const chainKey = ({ mapping, holding }: Chain): string =>
  JSON.stringify([mapping, holding?.session.ref, holding?.network, holding?.shown]);

/**
 * The answer to a question, given every mapping of that address near the time. `ownHolders` are those who
 * may have been given the address itself, in any realm. Nothing is ever picked: two holders are ambiguous.
 */
export function judge(
  question: Question,
  mappings: readonly Mapping[],
  surroundings: Surroundings,
  ownHolders: Holders,
): Judgement {
  const blocks = mappings.filter((mapping) => mapping.kind === 'block');
  const byPort = groupBy(mappings, (mapping) => mapping.firstPort);
  const translated = mappings
    .filter((mapping) => fits(mapping, question))
    .flatMap((mapping) => {
      const neighbours = mapping.ended === null ? [...(byPort.get(mapping.firstPort) ?? []), ...blocks] : [];
      const possible = {
        from: earliestStart(mapping, mappings, surroundings),
        to: latestEnd(mapping, neighbours, surroundings),
      };
      return chainsThrough(mapping, possible, question, surroundings);
    });
  const chains = uniqueBy(
    [...translated, ...directChains(question, ownHolders, translated.length > 0)].map((chain) => ({
      chain,
      key: chainKey(chain),
    })),
    ({ key }) => key,
  )
    .sort((a, b) => a.chain.doubts.length - b.chain.doubts.length || compareText(a.key, b.key))
    .map(({ chain }) => chain);
  const groups = [...groupBy(chains, holderOf).values()].map(withSharedNames) as Candidate['chains'][];
  const best = groups[0]?.[0];
  const verdict = !best
    ? 'none'
    : groups.length > 1
      ? 'ambiguous'
      : best.holding
        ? 'identified'
        : 'unattributed';
  return {
    verdict,
    candidates: groups.map((group) => ({
      certain: verdict === 'identified' && best?.doubts.length === 0,
      chains: group,
    })),
  };
}
