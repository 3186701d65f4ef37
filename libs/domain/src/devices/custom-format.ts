export const RULE_EVENTS = ['open', 'close', 'block-open', 'block-active', 'block-close', 'ignore'] as const;

export interface FormatRule {
  event: (typeof RULE_EVENTS)[number];
  pattern: string;
  /** For lines that have no `{protocol}`. A block with neither covers every protocol. */
  protocol: number | null;
}

/** A format that an operator wrote. It is stored as it stands, so fields may be added but never changed. */
export interface CustomFormat {
  name: string;
  title: string;
  sharesPorts: boolean;
  /** The first that matches a line counts. */
  rules: FormatRule[];
}
