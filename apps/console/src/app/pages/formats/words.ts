import type { Schemas } from '../../api/client';

export type Format = Schemas['Format'];
export type Rule = Format['rules'][number];

export const EVENT_NAMES: Record<Rule['event'], string> = {
  open: 'Opened',
  close: 'Closed',
  'block-open': 'Block allocated',
  'block-active': 'Block still held',
  'block-close': 'Block released',
  ignore: 'Ignore the line',
};

export const EVIDENCE_NAMES: Record<NonNullable<Format['evidence']>, string> = {
  capture: 'Published captures',
  manual: 'The maker’s manual',
  neither: 'No capture or manual',
};
