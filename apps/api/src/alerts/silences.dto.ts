import { z } from 'zod';
import { ruleNamed } from '#libs/alerts';
import type { StoredSilence } from '#libs/database';
import { iso } from '#libs/domain';
import { dto } from '../http/dto';
import { listOf } from '../http/paging';
import { uuid } from '../http/path-id';
import { instant } from '../http/validation';
import { remark, ruleName } from './alerts.dto';

export class SilenceOrder extends dto(
  z.strictObject({
    alertId: uuid.optional().describe('Silences that rule for that subject, also if it fires again.'),
    rule: ruleName.optional().describe('Silences the whole rule. With neither, every rule is silenced.'),
    minutes: z.int().min(1).max(525_600).meta({ example: 60 }),
    reason: remark.prefault(null),
  }),
) {}

const silence = z.object({
  id: z.int(),
  rule: z.string().nullable().describe('Null for every rule.'),
  title: z.string().nullable(),
  subject: z.string().nullable().describe('Null for all that the rule finds.'),
  until: instant,
  reason: z.string().nullable(),
  createdBy: z.string(),
  createdAt: instant,
});

export class SilenceItem extends dto(silence) {}
export class SilenceList extends dto(listOf(silence)) {}

export const presentSilence = (stored: StoredSilence): SilenceItem => ({
  id: stored.id,
  rule: stored.rule,
  title: stored.rule && (ruleNamed(stored.rule)?.title ?? stored.rule),
  subject: stored.subject,
  until: iso(stored.until),
  reason: stored.reason,
  createdBy: stored.createdBy,
  createdAt: iso(stored.createdAt),
});
