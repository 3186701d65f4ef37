import { z } from 'zod';
import { limitsOf, type Rule, severityOf } from '#libs/alerts';
import type { RuleState } from '#libs/database';
import { InvalidInput, isoOrNull, readWholeNumber, SECOND } from '#libs/domain';
import { dto } from '../http/dto';
import { listOf } from '../http/paging';
import { instant } from '../http/validation';
import { severity } from './alerts.dto';

export class AlertRuleName extends dto(z.object({ id: z.string().meta({ example: 'device-silent' }) })) {}

export class AlertRuleChanges extends dto(
  z
    .strictObject({
      enabled: z.boolean().describe('Switching a rule off resolves its alerts.'),
      severity: severity.nullable().describe('Null for the default.'),
      thresholds: z
        .record(z.string(), z.number().nullable())
        .meta({ description: 'Some or all, by name. Null for the default.', example: { minutes: 20 } }),
    })
    .partial(),
) {}

export function requireValidThresholds({ thresholds }: Rule, changes: AlertRuleChanges): void {
  for (const [name, value] of Object.entries(changes.thresholds ?? {})) {
    const [field, known] = [
      `thresholds.${name.slice(0, 50)}`,
      Object.hasOwn(thresholds, name) && thresholds[name],
    ];
    if (!known)
      throw new InvalidInput(field, `is not one of this rule's: ${Object.keys(thresholds).join(', ')}`);
    if (value !== null) readWholeNumber(field, value, known.min, known.max);
  }
}

const rule = z.object({
  id: z.string().meta({ example: 'device-silent' }),
  title: z.string(),
  about: z.string(),
  enabled: z.boolean(),
  severity,
  defaultSeverity: severity,
  thresholds: z.record(z.string(), z.int()).meta({ example: { minutes: 10, radiusMinutes: 30 } }),
  fields: z
    .array(z.object({ name: z.string(), label: z.string(), default: z.int(), min: z.int(), max: z.int() }))
    .describe('What each threshold means, and may be.'),
  everySeconds: z.int(),
  checkedAt: instant.nullable(),
  problem: z
    .string()
    .nullable()
    .describe('Why the last check could not see everything. It then resolves nothing.'),
});

export class AlertRuleItem extends dto(rule) {}
export class AlertRuleList extends dto(listOf(rule)) {}

export const presentRule = (rule: Rule, state: RuleState): AlertRuleItem => ({
  id: rule.name,
  title: rule.title,
  about: rule.about,
  enabled: state.enabled,
  severity: severityOf(rule, state),
  defaultSeverity: rule.severity,
  thresholds: limitsOf(rule, state),
  fields: Object.entries(rule.thresholds).map(([name, { usual, ...rest }]) => ({
    name,
    ...rest,
    default: usual,
  })),
  everySeconds: rule.every / SECOND,
  checkedAt: isoOrNull(state.checkedAt),
  problem: state.problem,
});
