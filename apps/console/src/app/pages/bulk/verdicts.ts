import type { Schemas } from '../../api/client';

export type BulkJob = Schemas['BulkJob'];

/** None is green: only a certain answer is. */
export const OUTCOMES: Record<keyof BulkJob['counts'], { label: string; tone: string }> = {
  identified: { label: 'Identified', tone: 'info' },
  ambiguous: { label: 'Ambiguous', tone: 'warn' },
  unattributed: { label: 'Unattributed', tone: 'warn' },
  none: { label: 'No record', tone: 'neutral' },
  error: { label: 'Error', tone: 'bad' },
};
