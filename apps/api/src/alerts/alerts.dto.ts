import { z } from 'zod';
import { RULES } from '#libs/alerts';
import type { StoredAlert } from '#libs/database';
import { iso, isoOrNull, readText, SEVERITIES } from '#libs/domain';
import type { Principal } from '../access/principal';
import { dto } from '../http/dto';
import { listOf, pagingFields } from '../http/paging';
import { instant, readBy } from '../http/validation';

export const severity = z.enum(SEVERITIES);
export const ruleName = z.enum(RULES.map(({ name }) => name));
export const remark = readBy((field, text) => readText(field, text.trim(), 500) || null).nullable();

const state = z.enum(['firing', 'resolved']);

export class AlertFilters extends dto(
  z.strictObject({
    state: state.optional(),
    rule: ruleName.optional(),
    severity: severity.optional(),
    ...pagingFields(/^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/),
  }),
) {}

export class AlertChanges extends dto(
  z.strictObject({ acknowledged: z.boolean(), note: remark }).partial(),
) {}

const alert = z.object({
  id: z.guid(),
  rule: z.string().meta({ example: 'device-silent' }),
  title: z.string().meta({ example: 'Device silent' }),
  severity,
  state,
  subject: z.string().meta({ example: 'cgn1' }),
  summary: z.string().describe('As of the last check that found it.'),
  subscriber: z.string().nullable().describe('Always null for a caller without search.run.'),
  page: z.string().nullable().describe('Where the console tells more.'),
  firedAt: instant,
  resolvedAt: instant.nullable(),
  acknowledgedAt: instant.nullable(),
  acknowledgedBy: z.string().nullable(),
  note: z.string().nullable(),
  silencedUntil: instant.nullable(),
});

export class AlertItem extends dto(alert) {}
export class AlertList extends dto(listOf(alert)) {}

export class AlertSummary extends dto(
  z.object({
    firing: z.int(),
    unattended: z.int().describe('Firing, and neither acknowledged nor silenced.'),
    severity: severity.nullable().describe('The worst of those.'),
  }),
) {}

export const presentAlert = (stored: StoredAlert, { permissions }: Principal): AlertItem => ({
  id: stored.id,
  rule: stored.rule,
  title: stored.title,
  severity: stored.severity,
  state: stored.resolvedAt === null ? 'firing' : 'resolved',
  subject: stored.subject,
  summary: stored.summary,
  subscriber: permissions.has('search.run') ? stored.subscriber : null,
  page: stored.page,
  firedAt: iso(stored.firedAt),
  resolvedAt: isoOrNull(stored.resolvedAt),
  acknowledgedAt: isoOrNull(stored.acknowledgedAt),
  acknowledgedBy: stored.acknowledgedBy,
  note: stored.note,
  silencedUntil: isoOrNull(stored.silencedUntil),
});
