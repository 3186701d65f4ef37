import { APP_NAMES, type AppName, type Settings } from '#libs/config';
import { type Channel, CHANNELS, iso, SECOND } from '#libs/domain';
import { channelCounts } from './channel-counts';
import { isNeeded } from './needed-apps';
import { type DatabaseReading, type RedisReading, type Stage, STAGES } from './readings';

export const OUTCOMES = [
  'received',
  'filtered',
  'rejected',
  'dropped',
  'queued',
  'applied',
  'ignored',
  'unparsed',
] as const;
type Outcome = (typeof OUTCOMES)[number];

/** A pipeline that keeps up holds a batch for a second or two. */
const BEHIND_AFTER_SECONDS = 60;

const STAGE_NAMES: Record<Stage, string> = {
  spool: 'a spool',
  queue: 'the queue',
  connections: 'out-cons',
  sessions: 'out-sessions',
};

/** Both servers at one moment. One that did not answer is undefined. */
export interface Snapshot {
  at: number;
  redis: RedisReading | undefined;
  database: DatabaseReading | undefined;
}

/** Null is what is not known, because a server does not answer. */
export interface SystemState {
  at: string;
  overSeconds: number;
  problems: string[];
  redis: { up: boolean; usedBytes: number | null; limitBytes: number | null; openConnections: number | null };
  postgres: { up: boolean; connections: number | null };
  apps: { name: AppName; needed: boolean; running: number | null; perSecond: number | null }[];
  stages: { name: Stage; batches: number | null; oldestSeconds: number | null; behind: boolean }[];
  channels: {
    name: Channel;
    outcomes: { name: Outcome; total: number | null; perSecond: number | null }[];
  }[];
}

type Count = (snapshot: Snapshot) => number | undefined;

const sum = (numbers: number[]): number => numbers.reduce((a, b) => a + b, 0);

const messages =
  (channels: readonly Channel[], ...outcomes: Outcome[]): Count =>
  ({ redis }) =>
    redis &&
    sum(
      channels.flatMap((channel) => {
        const counts = channelCounts(channel, redis.counts, redis.counts);
        return outcomes.map((outcome) => counts[outcome]);
      }),
    );

/** What each app of the pipeline has handled so far. */
const HANDLED: Partial<Record<AppName, Count>> = {
  'syslog-agent': messages(['syslog'], 'received'),
  'radius-agent': messages(['radius'], 'received'),
  'flow-agent': messages(['flow'], 'received'),
  correlator: messages(CHANNELS, 'applied', 'ignored', 'unparsed'),
  'syslog-consumer': ({ database }) => database?.connections,
  'radius-consumer': ({ database }) =>
    database && sum(database.devices.map(({ channel, events }) => (channel === 'radius' ? events : 0))),
};

function problemsIn(state: Omit<SystemState, 'problems'>, { redis, database }: Snapshot): string[] {
  const losing = state.channels.filter(({ outcomes }) =>
    outcomes.some(({ name, perSecond }) => name === 'dropped' && perSecond),
  );
  return [
    !redis && 'Redis does not answer. The agents spool to disk until it does.',
    !database && 'PostgreSQL does not answer. Records wait in Redis until it does.',
    ...state.apps.map(
      ({ name, needed, running }) => needed && running === 0 && `The ${name} is not running.`,
    ),
    ...losing.map(({ name }) => `Messages are being lost on the ${name} channel.`),
    ...state.stages.map(
      ({ name, behind, oldestSeconds }) =>
        behind && `A batch has waited ${oldestSeconds} s in ${STAGE_NAMES[name]}, so answers lag.`,
    ),
    !!redis?.setAside && `Batches that could not be applied are set aside in Redis: ${redis.setAside}.`,
    !!database?.setAside &&
      `Records that could not be stored are in the table set_aside: ${database.setAside}.`,
  ].filter((problem) => problem !== false);
}

/** The pipeline as it is now, with its rates since an earlier snapshot. */
export function systemState(before: Snapshot, now: Snapshot, settings: Settings): SystemState {
  const seconds = (now.at - before.at) / SECOND;
  const rate = (count: Count | undefined): number | null => {
    const [from, to] = [count?.(before), count?.(now)];
    if (from === undefined || to === undefined) return null;
    // A total falls when days expire or Redis loses its data.
    return Math.ceil((10 * Math.max(0, to - from)) / seconds) / 10;
  };
  const { redis, database } = now;
  const { used = null, limit = Infinity } = redis?.memory ?? {};
  const state = {
    at: iso(now.at),
    overSeconds: seconds,
    redis: {
      up: redis !== undefined,
      usedBytes: used,
      limitBytes: Number.isFinite(limit) ? Math.round(limit) : null,
      openConnections: redis ? (redis.counts.get('halves.open') ?? 0) : null,
    },
    postgres: { up: database !== undefined, connections: database?.connections ?? null },
    apps: APP_NAMES.map((name) => ({
      name,
      // Once a site has sent flows, it wants them.
      needed: isNeeded(name, settings) || (name === 'flow-agent' && (HANDLED[name]?.(now) ?? 0) > 0),
      running: redis?.running[name] ?? null,
      perSecond: rate(HANDLED[name]),
    })),
    stages: STAGES.map((name) => {
      const waiting = redis?.waiting[name];
      return {
        name,
        batches: waiting?.batches ?? null,
        oldestSeconds: waiting ? Math.round(waiting.oldestSeconds) : null,
        behind: (waiting?.oldestSeconds ?? 0) > BEHIND_AFTER_SECONDS,
      };
    }),
    channels: CHANNELS.map((channel) => ({
      name: channel,
      outcomes: OUTCOMES.map((name) => {
        const count = messages([channel], name);
        return { name, total: count(now) ?? null, perSecond: rate(count) };
      }),
    })),
  };
  return { problems: problemsIn(state, now), ...state };
}
