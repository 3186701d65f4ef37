import { z } from 'zod';
import { LONGEST_TOLERANCE_SECONDS } from '#libs/answers';
import { readTimeZone } from '#libs/domain';
import { dto } from '../http/dto';
import { readBy, trimmedText } from '../http/validation';

const between = (min: number, max: number, description: string, example: number): z.ZodInt =>
  z.int().min(min).max(max).meta({ description, example });

const pattern = trimmedText(200).refine((text) => /[^*\s]/.test(text), 'must not match every line');

const values = {
  organisation: trimmedText(100).meta({
    example: 'Example Broadband',
  }),
  displayZone: readBy(readTimeZone).meta({
    description: 'Of the console and exports.',
    example: 'Asia/Karachi',
  }),
  toleranceSeconds: z
    .number()
    .min(0)
    .max(LONGEST_TOLERANCE_SECONDS)
    .meta({ description: 'For a look-up that gives none.', example: 5 }),
  storeDestinations: z
    .boolean()
    .describe('Off, they are dropped before they are stored. What is stored stays.'),
};

const filters = z.strictObject({
  ports: z
    .array(z.int().min(1).max(65535))
    .max(1000)
    .nullable()
    .meta({
      description: 'Remote ports whose connections are dropped. Null follows HB_FILTER_PORTS.',
      example: [53],
    }),
  patterns: z.array(pattern).max(50).nullable().meta({
    description: 'Lines that hold one are dropped; * stands for anything. Null follows HB_FILTER_PATTERNS.',
    example: [],
  }),
});

const cases = z.strictObject({
  requireReference: z.boolean().meta({ description: 'Of every look-up and export.', example: false }),
  requireOpenCase: z.boolean().meta({ description: 'They must name a case that is open.', example: false }),
  recheckSeconds: between(1, 86_400, "The least time between two checks of an open case's answers.", 30),
  watchClosedDays: between(0, 36_500, "For so long a closed case's answers are still checked.", 90),
});

const signIn = z.strictObject({
  idleMinutes: between(1, 10_080, 'A sign-in ends after so long unused.', 60),
  lifetimeHours: between(1, 720, 'And after so long in any case.', 12),
  requireTotp: z.boolean().meta({ description: 'Of every user.', example: false }),
  minPasswordLength: between(8, 128, 'For new passwords.', 10),
  maxFailures: between(1, 100, 'Wrong tries for one name from one address, before it must wait.', 10),
  lockoutMinutes: between(1, 1440, 'How long a wrong try counts.', 15),
});

const archive = z.strictObject({
  hotDays: between(1, 36_500, 'A day goes to the archive once it has been over for so many days.', 7),
});

const keptDays = (what: string): z.ZodNullable<z.ZodInt> =>
  z
    .int()
    .min(1)
    .max(36_500)
    .nullable()
    .meta({ description: `Days to keep ${what}. Null is for ever.`, example: null });

const retention = z.strictObject({
  connectionsDays: keptDays('connections and port blocks'),
  sessionsDays: keptDays('sessions that no kept record needs'),
  rollupsDays: keptDays('what summaries are made from'),
  auditDays: keptDays('the audit trail and the answers given'),
});

export class SettingsChange extends dto(
  z
    .strictObject({
      ...values,
      filters: filters.partial(),
      cases: cases.partial(),
      signIn: signIn.partial(),
      archive: archive.partial(),
      retention: retention.partial(),
    })
    .partial(),
) {}

export class CurrentSettings extends dto(
  z.object({ ...values, filters, cases, signIn, archive, retention }),
) {}

export class FilterDefaults extends dto(
  z.object({ ports: z.array(z.int()).meta({ example: [53] }), patterns: z.array(z.string()) }),
) {}
