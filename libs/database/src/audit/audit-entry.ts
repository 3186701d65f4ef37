import { createHash } from 'node:crypto';
import { type Columns, numberOrNull, type Timestamp } from '../sql/parameters';

export const AUDIT_OUTCOMES = ['ok', 'refused', 'failed'] as const;
export type AuditOutcome = (typeof AUDIT_OUTCOMES)[number];

/** Who did something, and from where. */
export interface Actor {
  username: string;
  userId?: number | null;
  /** The name of the API key that was used. */
  apiKey?: string | null;
  address?: string | null;
}

export interface AuditEntry extends Required<Actor> {
  id: number;
  at: number;
  action: string;
  outcome: AuditOutcome;
  /** The id of what was read, made or changed. */
  target: string | null;
  reference: string | null;
  /** JSON. */
  parameters: string;
  resultCount: number | null;
  previousHash: string;
  hash: string;
}

/** The action whose target is the last entry that retention deleted, as `<id>:<hash>`. */
export const AUDIT_EXPIRY = 'retention.audit';

export const NO_HASH = '0'.repeat(64);

/** Stored chains depend on these fields and their order, so they never change. */
export function hashOfEntry(entry: Omit<AuditEntry, 'hash'>): string {
  const { previousHash, id, at, username, userId, apiKey, address, action, outcome, target } = entry;
  const fields = [previousHash, id, at, username, userId, apiKey, address, action, outcome, target];
  return createHash('sha256')
    .update(JSON.stringify([...fields, entry.reference, entry.parameters, entry.resultCount]))
    .digest('hex');
}

export const ENTRY_COLUMNS: Columns<AuditEntry> = {
  id: ['bigint', (entry) => entry.id],
  at: ['timestamptz', (entry) => entry.at],
  user_id: ['integer', (entry) => entry.userId],
  result_count: ['bigint', (entry) => entry.resultCount],
  username: ['text', (entry) => entry.username],
  api_key: ['text', (entry) => entry.apiKey],
  address: ['text', (entry) => entry.address],
  action: ['text', (entry) => entry.action],
  outcome: ['text', (entry) => entry.outcome],
  target: ['text', (entry) => entry.target],
  reference: ['text', (entry) => entry.reference],
  parameters: ['text', (entry) => entry.parameters],
  previous_hash: ['text', (entry) => entry.previousHash],
  hash: ['text', (entry) => entry.hash],
};

export const SELECT_ENTRIES = `SELECT id, at, username, user_id AS "userId", api_key AS "apiKey", address, action, outcome, target,
  reference, parameters, result_count AS "resultCount", previous_hash AS "previousHash", hash FROM audit_entries`;

export interface EntryRow extends Omit<AuditEntry, 'id' | 'at' | 'resultCount'> {
  id: string;
  at: Timestamp;
  resultCount: string | null;
}

export const toEntry = (row: EntryRow): AuditEntry => ({
  ...row,
  id: Number(row.id),
  at: Number(row.at),
  resultCount: numberOrNull(row.resultCount),
});
