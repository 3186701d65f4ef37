import { type DatabaseReading, type RedisReading, STAGES } from '#libs/monitoring';
import type { Reading } from '#libs/telemetry';

export const REDIS_READINGS: Reading<RedisReading>[] = [
  {
    name: 'hummingbird_backlog_batches',
    help: 'Batches that wait at a stage: the spools, the queue, or the stream of connections or of sessions.',
    of: ({ waiting }) => STAGES.map((stage) => [{ stage }, waiting[stage].batches]),
  },
  {
    name: 'hummingbird_backlog_age_seconds',
    help: 'How long the oldest batch has waited at a stage.',
    of: ({ waiting }) => STAGES.map((stage) => [{ stage }, waiting[stage].oldestSeconds]),
  },
  {
    name: 'hummingbird_running_processes',
    help: 'Processes of each app that report to Redis.',
    of: ({ running }) => Object.entries(running).map(([name, count]) => [{ name }, count]),
  },
  {
    name: 'hummingbird_waiting_halves',
    help: 'Halves of connections in Redis: opens that wait for their close, and closes that wait for their open.',
    of: ({ counts }) =>
      (['open', 'closed'] as const).map((half) => [{ half }, counts.get(`halves.${half}`) ?? 0]),
  },
  {
    name: 'hummingbird_set_aside_batches',
    help: 'Batches that could not be applied, and stay in Redis.',
    of: ({ setAside }) => setAside,
  },
  {
    name: 'hummingbird_redis_memory_bytes',
    help: 'Memory that Redis uses; in a cluster, its fullest master.',
    of: ({ memory }) => memory?.used,
  },
  {
    name: 'hummingbird_redis_memory_limit_bytes',
    help: "That server's maxmemory, or else half of its machine's memory.",
    of: ({ memory }) => memory?.limit,
  },
];

export const DATABASE_READINGS: Reading<DatabaseReading>[] = [
  {
    name: 'hummingbird_stored_connections',
    help: 'Connections stored, purged halves included.',
    of: ({ connections }) => connections,
  },
  {
    name: 'hummingbird_set_aside_records',
    help: 'Records that PostgreSQL refused, and that are in the table set_aside.',
    of: ({ setAside }) => setAside,
  },
  {
    name: 'hummingbird_lost_messages_total',
    help: 'Messages recorded as lost in gaps, from any cause. Where their number is unknown, each minute counts one.',
    of: ({ devices }) => devices.reduce((sum, { lost }) => sum + lost, 0),
  },
];
