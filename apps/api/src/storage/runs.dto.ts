import { z } from 'zod';
import { type MaintenanceRun, RUN_STATUSES, STEP_OUTCOMES } from '#libs/database';
import { PERIOD_ACTIONS } from '#libs/domain';
import { dto } from '../http/dto';
import { listOf, pagingFields } from '../http/paging';
import { instant, invalidInput } from '../http/validation';

export class RunOptions extends dto(
  z.strictObject({
    dryRun: z.boolean().default(false).describe('Say what would be done, and change nothing.'),
  }),
) {}

const run = z.object({
  id: z.uuid(),
  action: z.enum(['maintain', ...PERIOD_ACTIONS]).describe('maintain is the whole routine.'),
  period: z.string().nullable().meta({ example: '2026-03-04' }),
  dryRun: z.boolean(),
  requestedBy: z.string().nullable().meta({ description: 'Null for the schedule.', example: 'admin' }),
  status: z.enum(RUN_STATUSES),
  doing: z.string().nullable().meta({ example: 'archive the connections of 2026-03-04' }),
  progress: z.number().nullable().meta({ description: 'Of what it is doing, from 0 to 1.', example: 0.4 }),
  steps: z.array(
    z.object({
      action: z.string().meta({ example: 'archive' }),
      target: z.string().meta({ example: '2026-03-04' }),
      outcome: z.enum(STEP_OUTCOMES),
      message: z.string(),
    }),
  ),
  error: z.string().nullable(),
  requestedAt: instant,
  startedAt: instant.nullable(),
  finishedAt: instant.nullable(),
});

export class RunItem extends dto(run) {}
export class RunList extends dto(listOf(run)) {}
export class RunPaging extends dto(
  z.strictObject(pagingFields(/^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/)),
) {}

export const presentRun = ({
  attempts,
  requestedAt,
  startedAt,
  finishedAt,
  ...rest
}: MaintenanceRun): RunItem => ({
  ...rest,
  requestedAt: requestedAt.toISOString(),
  startedAt: startedAt?.toISOString() ?? null,
  finishedAt: finishedAt?.toISOString() ?? null,
});

/** The body may be left out altogether. */
export function readRunOptions(body: unknown): RunOptions {
  const { data, error } = RunOptions.schema.safeParse(body ?? {});
  if (error) throw invalidInput(error);
  return data;
}
