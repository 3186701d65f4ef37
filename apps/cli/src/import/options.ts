import type { DateOrder } from '#libs/requests';

export const FILE_KINDS = ['syslog', 'detail', 'radacct'] as const;
export type FileKind = (typeof FILE_KINDS)[number];

export interface ImportOptions {
  kind?: FileKind;
  /** A name or an address. */
  device?: string;
  timeZone?: string;
  year?: number;
  dateOrder?: DateOrder;
  encoding?: string;
  since?: number;
  until?: number;
  follow: boolean;
  dryRun: boolean;
  /** A file for the number and cause of every unreadable line. */
  unreadable?: string;
}

export const STANDARD_INPUT = '-';
