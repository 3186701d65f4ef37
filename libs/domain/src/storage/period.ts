import { DAY, floorTo, iso, type TimeRange } from '../time/time';
import { InvalidInput } from '../values/invalid-input';

export type PeriodKind = 'connections' | 'sessions';

/** What is stored, moved and deleted as one: the connections that ended on a UTC day, or the sessions of a year. */
export interface StoragePeriod extends TimeRange {
  kind: PeriodKind;
  /** 2026-03-04, or 2026. */
  name: string;
}

export const PLACES = ['hot', 'detached', 'archived'] as const;
export type Place = (typeof PLACES)[number];

export const PERIOD_ACTIONS = ['detach', 'attach', 'archive', 'restore', 'verify'] as const;
export type PeriodAction = (typeof PERIOD_ACTIONS)[number];

export function dayOf(at: number): StoragePeriod {
  const from = floorTo(at, DAY);
  return { kind: 'connections', name: iso(from).slice(0, 10), from, to: from + DAY - 1 };
}

export function yearOf(at: number): StoragePeriod {
  const year = new Date(at).getUTCFullYear();
  return { kind: 'sessions', name: String(year), from: Date.UTC(year, 0), to: Date.UTC(year + 1, 0) - 1 };
}

export const periodNamed = (name: string): StoragePeriod =>
  (name.includes('-') ? dayOf : yearOf)(Date.parse(name));

const EXPECTED = { connections: 'a day such as 2026-03-04', sessions: 'a year such as 2026' };

export function readPeriod(field: string, text: string, kind?: PeriodKind): StoragePeriod {
  const name = text.trim();
  const period = /^\d{4}(?:-\d\d-\d\d)?$/.test(name) && Date.parse(name) >= 0 ? periodNamed(name) : null;
  if (period?.name === name && period.kind === (kind ?? period.kind)) return period;
  throw new InvalidInput(field, `must be ${kind ? EXPECTED[kind] : Object.values(EXPECTED).join(', or ')}`);
}

export const periodInWords = ({ kind, name }: StoragePeriod): string => `the ${kind} of ${name}`;

/** Stored records that bear on a question could not be read. It is never an answer of "no record". */
export class StorageUnavailable extends Error {}
