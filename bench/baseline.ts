// What an ISP would otherwise build: syslog-ng, regular expressions and its batched sql() destination.
// It joins nothing and rolls nothing up, and keeps one index, without which it could answer no request.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { serverUrl } from '#libs/config';
import { SECOND } from '#libs/domain';
import { freePort, type RunningInstance, until } from '#libs/harness';
import { watchCpu } from './cpu';
import { flood, type Traffic } from './traffic';

export const BASELINE_PACKAGES = 'syslog-ng-core syslog-ng-mod-sql libdbd-pgsql';

export interface Throughput {
  eventsPerSecond: number;
  cpuPerEvent: [string, number][];
  bytesPerConnection: number;
}

const COLUMNS = {
  action: 'text',
  protocol: 'text',
  cid: 'bigint',
  private_ip: 'inet',
  private_port: 'integer',
  public_ip: 'inet',
  public_port: 'integer',
  destination_ip: 'inet',
  destination_port: 'integer',
  duration: 'text',
  bytes: 'bigint',
};

const end = (side: string): string => String.raw`(?<${side}_ip>[\d.]+)/(?<${side}_port>\d+)`;
const ACTION = '(?<action>Built|Teardown)';

/** The commonest first. */
const PATTERNS = [
  String.raw`^(?<action>Built) \w+ (?<protocol>TCP|UDP) connection (?<cid>\d+) for \w+:${end('destination')} \S+ to \w+:${end('private')} \(${end('public')}\)`,
  String.raw`^(?<action>Teardown) (?<protocol>TCP|UDP) connection (?<cid>\d+) for \w+:${end('destination')} to \w+:${end('private')} duration (?<duration>\S+) bytes (?<bytes>\d+)`,
  String.raw`^${ACTION} (?:\w+ )?(?<protocol>ICMP) connection for faddr ${end('destination')} gaddr ${end('public')} laddr ${end('private')}`,
  String.raw`^${ACTION} dynamic (?<protocol>\w+) translation from \w+:${end('private')} to \w+:${end('public')}`,
].map((pattern) => `'${pattern.replace('^', String.raw`%ASA-6-\d+: `)}'`);

function configuration(database: URL, port: number): string {
  const columns = Object.keys(COLUMNS);
  return `@version: 3.38
options { stats-freq(0); use-dns(no); dns-cache(no); };
log {
  source { network(ip("127.0.0.1") port(${port}) transport("tcp") flags(no-parse) max-connections(1) log-iw-size(20000) log-fetch-limit(1000)); };
  parser { regexp-parser(patterns(${PATTERNS.join(', ')}) prefix("nat.")); };
  destination {
    sql(type(pgsql) host("${database.hostname}") port("${database.port}") database("${database.pathname.slice(1)}")
      username("${database.username}") password("${database.password}") table("baseline")
      columns("at", ${columns.map((name) => `"${name}"`).join(', ')})
      values("\${R_ISODATE}", ${columns.map((name) => `"\${nat.${name}}"`).join(', ')}) null("")
      flags(explicit-commits, dont-create-tables) batch-lines(5000) batch-timeout(100) log-fifo-size(50000));
  };
  flags(flow-control);
};
`;
}

/** Whether that program is a syslog-ng with the modules that are needed. */
export function canRunBaseline(program: string): boolean {
  try {
    return /\bafsql\b/.test(execFileSync(program, ['--version'], { encoding: 'utf8' }));
  } catch {
    return false;
  }
}

/** Sends the traffic through syslog-ng into the instance's PostgreSQL. */
export async function measureBaseline(
  instance: RunningInstance,
  traffic: Traffic,
  program: string,
  pinned: boolean,
): Promise<Throughput> {
  const definitions = Object.entries(COLUMNS).map((column) => column.join(' '));
  await instance.sql(`DROP TABLE IF EXISTS baseline; CREATE TABLE baseline (at timestamptz, ${definitions.join(', ')});
    CREATE INDEX ON baseline (public_ip, public_port) WHERE public_ip IS NOT NULL`);
  await instance.sql('CHECKPOINT');
  const port = await freePort();
  const file = (name: string): string => path.join(instance.home, `syslog-ng.${name}`);
  const database = new URL(serverUrl(instance.settings, 'DATABASE_URL'));
  writeFileSync(file('conf'), configuration(database, port), { mode: 0o600 });
  const files = ['-f', file('conf'), '-R', file('persist'), '-p', file('pid'), '-c', file('ctl')];
  const child = spawn(program, ['--foreground', '--no-caps', ...files], {
    env: { ...process.env, PGAPPNAME: 'baseline' },
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  const ended = once(child, 'exit');
  try {
    const backend = await until('syslog-ng to reach PostgreSQL', async () => {
      if (child.exitCode !== null) throw new Error('syslog-ng ended. Its message is above.');
      const [found] = await instance.sql<{ pid: number }>(
        "SELECT pid FROM pg_stat_activity WHERE application_name = 'baseline'",
      );
      return found?.pid;
    });
    // Each row is a round trip, and one that crosses cores wakes a sleeping one every time.
    const core = /Cpus_allowed_list:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1] ?? '0';
    if (pinned) for (const pid of [child.pid, backend]) execFileSync('taskset', ['-apc', core, String(pid)]);

    const cpu = watchCpu(
      new Map([
        ['syslog-ng', child.pid ?? 0],
        ['postgres', instance.processes().get('postgres') ?? 0],
      ]),
    );
    const began = performance.now();
    await flood(port, traffic);
    // Counting the rows while they come would slow the baseline, so the clock stops at its last commit.
    const idleFor = await until(
      'syslog-ng to finish',
      async () => {
        const [idle] = await instance.sql<{ seconds: number }>(
          `SELECT extract(epoch FROM now() - state_change)::float8 AS seconds FROM pg_stat_activity
           WHERE pid = $1 AND state = 'idle' AND state_change < now() - interval '1 second'`,
          [backend],
        );
        return idle?.seconds;
      },
      3600,
    );
    const seconds = (performance.now() - began) / SECOND - idleFor;
    const cpuPerEvent = cpu().map(([name, spent]): [string, number] => [name, spent / traffic.events]);
    const [table] = await instance.sql<{ rows: string; bytes: string }>(
      "SELECT count(*) AS rows, pg_total_relation_size('baseline') AS bytes FROM baseline",
    );
    if (Number(table?.rows) !== traffic.events)
      throw new Error(`syslog-ng stored ${table?.rows} of ${traffic.events} events.`);
    return {
      eventsPerSecond: traffic.events / seconds,
      cpuPerEvent,
      bytesPerConnection: Number(table?.bytes) / traffic.connections,
    };
  } finally {
    child.kill();
    await ended;
  }
}
