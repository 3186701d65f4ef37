import { numberOrNull, type Timestamp } from '../sql/parameters';
import type { ExportLayout } from './export-layouts';

/** What was asked for. */
export interface ExportOrder {
  userId: number | null;
  username: string;
  kind: string;
  format: string;
  /** As the query string of the search would have it. */
  filter: Record<string, string>;
  columns: string[];
  timeZone: string;
  reference: string | null;
  /** As it was when the export was asked for. */
  layout: ExportLayout | null;
  /** The name of the schedule that it is a report of. */
  report: string | null;
}

export interface ExportProgress {
  rows: number;
  /** From 0 to 1. */
  progress: number;
}

export interface ExportRecord extends ExportOrder, ExportProgress {
  id: string;
  state: 'queued' | 'running' | 'done' | 'failed' | 'cancelled';
  /** How often it has been started. */
  run: number;
  /** How many runs ended without a word. */
  crashes: number;
  bytes: number | null;
  sha256: string | null;
  error: string | null;
  createdAt: number;
  startedAt: number | null;
  finishedAt: number | null;
  expiresAt: number | null;
}

export type ExportRun = Pick<ExportRecord, 'id' | 'run'>;

export const EXPORT_ROW = `id, user_id AS "userId", username, kind, format, filter, columns, time_zone AS "timeZone",
  reference, layout, report, state, run, crashes, row_count::float8 AS rows, progress, bytes::float8 AS bytes, sha256, error,
  created_at, started_at, finished_at, expires_at`;

export type ExportRow = Omit<ExportRecord, `${string}At`> &
  Record<'created_at' | 'started_at' | 'finished_at' | 'expires_at', Timestamp | null>;

export const toExport = ({
  created_at,
  started_at,
  finished_at,
  expires_at,
  ...rest
}: ExportRow): ExportRecord => ({
  ...rest,
  createdAt: Number(created_at),
  startedAt: numberOrNull(started_at),
  finishedAt: numberOrNull(finished_at),
  expiresAt: numberOrNull(expires_at),
});
