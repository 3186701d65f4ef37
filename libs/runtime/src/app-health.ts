import { performance } from 'node:perf_hooks';
import type { AppName } from '#libs/config';
import { SECOND } from '#libs/domain';
import {
  collectMetrics,
  isMet,
  type MetricFamily,
  type Monitored,
  type Need,
  READY,
  type Reading,
  reportMetrics,
} from '#libs/telemetry';

/** An agent spools while Redis is away, and the API answers from PostgreSQL with a warning. */
const NEEDS: Record<AppName, Need[]> = {
  'syslog-agent': ['intake'],
  'radius-agent': ['intake'],
  'flow-agent': ['intake'],
  correlator: ['redis', 'postgres'],
  'syslog-consumer': ['redis', 'postgres'],
  'radius-consumer': ['redis', 'postgres'],
  maintenance: ['postgres'],
  api: ['postgres'],
};

const UNMET: Record<Need, string> = {
  redis: 'Redis does not answer',
  postgres: 'PostgreSQL does not answer',
  intake: 'neither Redis nor the spool takes batches',
};

const SERVERS = ['redis', 'postgres'] as const;

// Not prom-client's defaults, which wake every process a hundred times a second and watch each garbage collection.
const PROCESS: Reading<NodeJS.Process>[] = [
  {
    name: 'process_cpu_seconds_total',
    help: 'User and system CPU time.',
    of: (own) => (own.cpuUsage().user + own.cpuUsage().system) / 1e6,
  },
  {
    name: 'process_resident_memory_bytes',
    help: 'Resident memory.',
    of: ({ memoryUsage }) => memoryUsage.rss(),
  },
  {
    name: 'process_start_time_seconds',
    help: 'When the process started, in Unix time.',
    of: () => Math.round(performance.timeOrigin / SECOND),
  },
  {
    name: 'hummingbird_busy_seconds_total',
    help: 'Time that the event loop was not idle. At a rate near 1 the process can take no more.',
    of: () => performance.eventLoopUtilization().active / SECOND,
  },
];

/** How the app in this process fares. */
export class AppHealth implements Monitored {
  phase: 'starting' | 'running' | 'stopping' = 'starting';

  constructor(private readonly app: AppName) {
    reportMetrics(() => process, PROCESS);
    reportMetrics(() => this.obstacles(), [{ ...READY, of: ({ length }) => Number(length === 0) }]);
    reportMetrics(
      () => Promise.all(SERVERS.map(isMet)),
      [
        {
          name: 'hummingbird_server_up',
          help: '1 while the server answers this app.',
          of: (met) => SERVERS.map((server, index) => [{ server }, Number(met[index])]),
        },
      ],
    );
  }

  metrics(): Promise<MetricFamily[]> {
    return collectMetrics(this.app);
  }

  async obstacles(): Promise<string[]> {
    if (this.phase !== 'running') return [`${this.app}: it is ${this.phase}`];
    const needs = NEEDS[this.app];
    const met = await Promise.all(needs.map(isMet));
    return needs.filter((_, index) => !met[index]).map((need) => `${this.app}: ${UNMET[need]}`);
  }
}
