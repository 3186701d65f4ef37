import { compareText, groupBy } from '#libs/domain';
import type { Answer } from './answer';

export const MOST_SIGHTINGS_IN_A_LEAD = 20;
export const MOST_NAMED_IN_A_LEAD = 20;

const CAUTION =
  'This is a lead, not an identification. It holds only if one subscriber is behind every sighting, and one who is always online matches by chance. Ask the requester for source ports.';

export interface SightingOutcome extends Pick<Answer, 'id' | 'understood' | 'coverage' | 'warnings'> {
  subscribers: number;
  /** Private addresses whose subscriber is not known. */
  unknownHolders: number;
}

export interface Lead {
  kind: 'lead';
  caution: string;
  sightings: SightingOutcome[];
  ranking: { rank: number; username: string; matched: number; sightings: number[] }[];
  inAll: number;
  notNamed: number;
}

const namesIn = ({ candidates }: Answer): string[] => [
  ...new Set(candidates.flatMap(({ username }) => username ?? [])),
];

/** Equals share a rank, and are named all or none: a list cut by the alphabet would point at its first names. */
export function leadFrom(answers: readonly Answer[]): Lead {
  const seen = answers.flatMap((answer, index) => namesIn(answer).map((username) => ({ username, index })));
  const matches = [...groupBy(seen, ({ username }) => username)]
    .map(([username, own]) => ({ username, matched: own.length, sightings: own.map(({ index }) => index) }))
    .filter(({ matched }) => matched > 1)
    .sort((a, b) => b.matched - a.matched || compareText(a.username, b.username));
  const firstLeftOut = matches[MOST_NAMED_IN_A_LEAD]?.matched ?? 0;
  const named = matches.filter(({ matched }) => matched > firstLeftOut);
  return {
    kind: 'lead',
    caution: CAUTION,
    sightings: answers.map((answer) => ({
      id: answer.id,
      understood: answer.understood,
      subscribers: namesIn(answer).length,
      unknownHolders: answer.candidates.filter(({ username }) => username === null).length,
      coverage: answer.coverage,
      warnings: answer.warnings.filter(({ code }) => code !== 'ambiguous'),
    })),
    ranking: named.map((each) => ({
      rank: named.findIndex(({ matched }) => matched === each.matched) + 1,
      ...each,
    })),
    inAll: matches.filter(({ matched }) => matched === answers.length).length,
    notNamed: matches.length - named.length,
  };
}
