import { Command } from 'commander';
import { type Environment, parseSettings, readEnvironment } from './settings';
import { type Settings, type Variable } from './variables';

interface AppFlag {
  short: string;
  long: string;
  value: string;
  variable: Variable;
  description: string;
}

const verbosity: AppFlag = {
  short: 'v',
  long: 'verbosity',
  value: 'level',
  variable: 'HB_LOG_LEVEL',
  description: 'error, warn, info or debug',
};

const consumerFlags: AppFlag[] = [
  {
    short: 'i',
    long: 'id',
    value: 'id',
    variable: 'HB_CONSUMER_ID',
    description: "this consumer's name in its group",
  },
  {
    short: 'e',
    long: 'entries',
    value: 'count',
    variable: 'HB_CONSUMER_ENTRIES',
    description: 'stream entries per batch',
  },
  verbosity,
];

/** The long-running apps, in the order a record passes through them. */
export const APPS = {
  'syslog-agent': { description: 'receive NAT logs over syslog and queue them', flags: [verbosity] },
  'radius-agent': { description: 'receive RADIUS accounting and queue it', flags: [verbosity] },
  'flow-agent': {
    description: 'receive NAT events over NetFlow v9 and IPFIX and queue them',
    flags: [verbosity],
  },
  correlator: {
    description: 'parse queued batches and join their records',
    flags: [
      {
        short: 'c',
        long: 'workers',
        value: 'count',
        variable: 'HB_CORRELATOR_WORKERS',
        description: 'workers, one job at a time each',
      },
      {
        short: 'e',
        long: 'purge-seconds',
        value: 'seconds',
        variable: 'HB_PURGE_SECONDS',
        description: 'how long half a connection waits in Redis',
      },
      verbosity,
    ],
  },
  'syslog-consumer': { description: 'write connections to PostgreSQL', flags: consumerFlags },
  'radius-consumer': { description: 'write sessions to PostgreSQL', flags: consumerFlags },
  maintenance: {
    description: 'make partitions, archive old days and apply retention',
    flags: [verbosity],
    switches: {
      '--once': 'run now and end',
      '--scheduled': 'the same for a cron job: leave a day alone while records still come for it',
      '--dry-run': 'say what a run would do, and change nothing',
    },
  },
  api: { description: 'serve the HTTP API', flags: [verbosity] },
} as const satisfies Record<
  string,
  { description: string; flags: AppFlag[]; switches?: Record<string, string> }
>;

export type AppName = keyof typeof APPS;

export const APP_NAMES = Object.keys(APPS) as AppName[];

/** An app's settings: its flags over the environment over the defaults. */
export function appSettings(
  app: AppName,
  args: string[],
  environment: Environment = readEnvironment(),
): Settings {
  const { description, flags } = APPS[app];
  const defaults = parseSettings({});
  const command = new Command(`hummingbird ${app}`).description(description);
  const given: Environment = {};
  const labels: Partial<Record<Variable, string>> = {};
  for (const { short, long, value, variable, description } of flags) {
    const help = `${description} (${variable}, default ${String(defaults[variable])})`;
    command.option(`-${short}, --${long} <${value}>`, help, (text) => {
      given[variable] = text;
      labels[variable] = `-${short} (--${long})`;
    });
  }
  const { switches = {} } = APPS[app] as { switches?: Record<string, string> };
  for (const [name, help] of Object.entries(switches)) command.option(name, help);
  command.parse(args, { from: 'user' });
  return parseSettings({ ...environment, ...given }, labels);
}

/** Set for the apps that `hummingbird up` starts. It tells them when to `stop`, and asks how they fare. */
export const SUPERVISED = 'HUMMINGBIRD_SUPERVISED';
export type ToSupervisor = 'ready' | 'signalled';
