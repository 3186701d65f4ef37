import type { Schemas } from '../../api/client';

type Settings = Schemas['CurrentSettings'];
type PathsOf<Values> = {
  [Name in keyof Values & string]: NonNullable<Values[Name]> extends unknown[] | string | number | boolean
    ? Name
    : `${Name}.${PathsOf<NonNullable<Values[Name]>>}`;
}[keyof Values & string];

export interface Setting {
  /** As the API names the field. */
  path: PathsOf<Settings>;
  label: string;
  hint?: string;
  /** `numbers` and `lines` are lists. A `number` that is left empty is sent as null. */
  input: 'text' | 'number' | 'switch' | 'zone' | 'numbers' | 'lines';
  /** For a list in which null follows the server's environment: the variable that it then follows. */
  follows?: string;
  /** What follows from the new value, if the user should be asked first. */
  warning?: (value: unknown) => string | false;
}

export interface SettingGroup {
  heading: string;
  about: string;
  settings: Setting[];
}

const DROPPED = 'What a filter matches is dropped for good, and no look-up can be answered from it.';

const keptFor = (path: Setting['path'], label: string, what: string): Setting => ({
  path,
  label,
  hint: 'Days, or empty for ever.',
  input: 'number',
  warning: (days) =>
    typeof days === 'number' &&
    `${what} older than ${days} days are deleted for good at the next run of maintenance, unless a legal hold keeps them.`,
});

/** The page is made from this list: each group is a form of its own. */
export const SETTING_GROUPS: SettingGroup[] = [
  {
    heading: 'General',
    about: 'How the console, its answers and its exports present themselves.',
    settings: [
      { path: 'organisation', label: 'Organisation', input: 'text' },
      {
        path: 'displayZone',
        label: 'Time zone',
        hint: 'Of the console and exports, unless a user picks another.',
        input: 'zone',
      },
      {
        path: 'toleranceSeconds',
        label: 'Look-up tolerance',
        hint: 'Seconds either way, for a look-up that gives none.',
        input: 'number',
      },
    ],
  },
  {
    heading: 'Cases',
    about: 'What a look-up or an export must name, and how the answers of a case are watched.',
    settings: [
      {
        path: 'cases.requireReference',
        label: 'Require a case reference',
        hint: 'For look-ups, files of requests, leads, evidence reports, exports and searches by public address.',
        input: 'switch',
      },
      {
        path: 'cases.requireOpenCase',
        label: 'Require an open case',
        hint: 'They must name a case that has been opened, and not closed.',
        input: 'switch',
      },
      {
        path: 'cases.recheckSeconds',
        label: 'Check answers again after',
        hint: 'Seconds, at the least. A case is flagged when an answer has changed.',
        input: 'number',
      },
      {
        path: 'cases.watchClosedDays',
        label: 'Watch closed cases for',
        hint: 'Days after closing.',
        input: 'number',
      },
    ],
  },
  {
    heading: 'What is stored',
    about: 'A change applies to new records within seconds. What is already stored stays.',
    settings: [
      {
        path: 'storeDestinations',
        label: 'Store destinations',
        hint: 'The remote address and port of each connection.',
        input: 'switch',
        warning: (on) =>
          !on && 'New connections are stored without their destination. That cannot be made up for later.',
      },
      {
        path: 'filters.ports',
        label: 'Filtered ports',
        hint: 'Connections to these remote ports are dropped.',
        input: 'numbers',
        follows: 'HB_FILTER_PORTS',
        warning: () => DROPPED,
      },
      {
        path: 'filters.patterns',
        label: 'Filtered patterns, one on each line',
        hint: 'Lines that hold one are dropped; * stands for anything.',
        input: 'lines',
        follows: 'HB_FILTER_PATTERNS',
        warning: () => DROPPED,
      },
    ],
  },
  {
    heading: 'Archive and retention',
    about:
      'Nothing is deleted until its period is set. A session stays for as long as a stored connection needs it.',
    settings: [
      {
        path: 'archive.hotDays',
        label: 'Hot window',
        hint: 'Days in PostgreSQL, before a day moves to the archive.',
        input: 'number',
      },
      keptFor('retention.connectionsDays', 'Keep connections', 'Connections'),
      keptFor('retention.sessionsDays', 'Keep sessions', 'Sessions'),
      keptFor('retention.rollupsDays', 'Keep summaries', 'Summaries'),
      keptFor('retention.auditDays', 'Keep the audit trail', 'Audit entries and given answers'),
    ],
  },
  {
    heading: 'Signing in',
    about: 'Rules for every user of the console and the API.',
    settings: [
      {
        path: 'signIn.requireTotp',
        label: 'Require two-step sign-in of everyone',
        input: 'switch',
        warning: (on) =>
          on === true &&
          'Users without an authenticator app, you included, can do nothing until they set one up.',
      },
      {
        path: 'signIn.idleMinutes',
        label: 'Idle limit',
        hint: 'Minutes unused, after which a sign-in ends.',
        input: 'number',
      },
      {
        path: 'signIn.lifetimeHours',
        label: 'Longest sign-in',
        hint: 'Hours, after which it ends in any case.',
        input: 'number',
      },
      {
        path: 'signIn.maxFailures',
        label: 'Wrong tries allowed',
        hint: 'For one name from one address.',
        input: 'number',
      },
      {
        path: 'signIn.lockoutMinutes',
        label: 'Lock-out',
        hint: 'Minutes for which a wrong try counts.',
        input: 'number',
      },
      {
        path: 'signIn.minPasswordLength',
        label: 'Shortest password',
        hint: 'Characters, for new passwords.',
        input: 'number',
      },
    ],
  },
];
