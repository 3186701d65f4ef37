import type { Schemas } from '../../api/client';

export type AuditEntry = Schemas['AuditList']['items'][number];

export const AUDIT_FILTERS = [
  { name: 'username', label: 'User', example: '' },
  { name: 'action', label: 'Action', example: 'lookup, users…' },
  { name: 'outcome', label: 'Outcome', example: '' },
  { name: 'reference', label: 'Under reference', example: '' },
  { name: 'address', label: 'Client address', example: 'Address or CIDR' },
  { name: 'text', label: 'Mentions', example: 'Any text' },
] as const;

export const OUTCOMES = {
  ok: { label: 'Done', tone: 'good' },
  refused: { label: 'Refused', tone: 'warn' },
  failed: { label: 'Failed', tone: 'bad' },
} satisfies Record<AuditEntry['outcome'], unknown>;

export const OUTCOME_CHOICES = Object.entries(OUTCOMES).map(([value, { label }]) => ({ value, label }));
