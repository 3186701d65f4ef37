/** Least first. */
export const SEVERITIES = ['info', 'warning', 'critical'] as const;
export type Severity = (typeof SEVERITIES)[number];

export const isAtLeast = (severity: Severity, least: Severity): boolean =>
  SEVERITIES.indexOf(severity) >= SEVERITIES.indexOf(least);

/** One thing that a rule finds wrong. Only `key` and `subscriber` may name a subscriber. */
export interface Finding {
  /** The same for as long as it is the same trouble. It is stored, and never shown. */
  key: string;
  subject: string;
  summary: string;
  subscriber?: string | null;
  /** Where the console tells more. */
  page?: string | null;
}

/** A finding, from the check that first made it until it is gone. */
export interface Alert extends Required<Finding> {
  id: string;
  rule: string;
  title: string;
  severity: Severity;
  firedAt: number;
  resolvedAt: number | null;
}

export interface AlertEvent {
  type: 'fired' | 'resolved' | 'test';
  alert: Alert;
}

/** Keeps alerts from being delivered, and never from being recorded. */
export interface Silence {
  /** Null for every rule. */
  rule: string | null;
  /** Null for all that the rule finds. */
  key: string | null;
  until: number;
}

export const silences = ({ rule, key, until }: Silence, alert: Alert, now: number): boolean =>
  until > now && (rule ?? alert.rule) === alert.rule && (key ?? alert.key) === alert.key;
