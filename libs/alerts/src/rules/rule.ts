import type { DataSource, EntityManager } from 'typeorm';
import type { Settings } from '#libs/config';
import type { DeviceList, RuleChoices, RuleState } from '#libs/database';
import type { Finding, Severity } from '#libs/domain';
import type { BacklogState } from '#libs/queue';

/** A whole number that an admin may set. */
export interface Threshold {
  label: string;
  usual: number;
  min: number;
  max: number;
}

/** While it is `behind`, what is stored is not up to date. There is no backlog to read while Redis is away. */
export type Pipeline =
  { backlog: BacklogState; behind: boolean } | { backlog: null; behind: true; awaySince: number };

/** What a check may look at. */
export interface Scene {
  now: number;
  database: DataSource;
  settings: Settings;
  devices: DeviceList;
  pipeline: Pipeline;
  /** When each of the rule's own alerts fired, by key. */
  firing: ReadonlyMap<string, number>;
  /** Every rule that is on. */
  rules: readonly (RuleState & { title: string })[];
  /** In one snapshot, with a time limit. */
  read: <Result>(work: (manager: EntityManager) => Promise<Result>) => Promise<Result>;
  /** So many minutes before the last check that saw everything, so that an event during an outage is not missed. */
  since: (minutes: number) => number;
}

export interface Rule<Name extends string = string> {
  /** It is stored, and receivers go by it. */
  name: string;
  title: string;
  about: string;
  severity: Severity;
  /** From one check to the next. */
  every: number;
  /** It reads what the pipeline stores, so finding nothing proves nothing while that is behind. */
  readsTraffic?: true;
  thresholds: Record<Name, Threshold>;
  /** All that is wrong now, worst first. It throws if it cannot tell. */
  check(limits: Record<Name, number>, scene: Scene): Finding[] | Promise<Finding[]>;
}

/** Ties the names in `check` to those in `thresholds`. */
export const rule = <Name extends string>(definition: Rule<Name>): Rule<Name> => definition;

export const threshold = (label: string, usual: number, min: number, max: number): Threshold => ({
  label,
  usual,
  min,
  max,
});

export const withinMinutes = (usual: number, max = 240): Threshold =>
  threshold('Within minutes', usual, 1, max);

/** The rule's thresholds as they stand. */
export const limitsOf = ({ thresholds }: Rule, chosen: RuleChoices): Record<string, number> =>
  Object.fromEntries(
    Object.entries(thresholds).map(([name, { usual }]) => [name, chosen.thresholds[name] ?? usual]),
  );

export const severityOf = ({ severity }: Rule, chosen: RuleChoices): Severity => chosen.severity ?? severity;
