import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { AppName } from '#libs/config';
import { RunningInstance, until } from '#libs/harness';
import { issueCertificates } from './certificates';
import { PostgresPair } from './postgres-pair';
import { RedisCluster } from './redis-cluster';

export interface Status {
  backlog: number;
  waiting: { spool: number };
  syslog: { applied: number };
  connections: { open: number; closesWaiting: number };
  sessions: { online: number };
  apps: Record<AppName, number>;
}

/** The syslog agent joins them when the number of shards changes. */
const REPLICATED: AppName[] = [
  'radius-agent',
  'flow-agent',
  'correlator',
  'syslog-consumer',
  'radius-consumer',
  'api',
];

/** Servers, `hummingbird up` on them, and a second replica of each app. All on loopback. */
export class Deployment {
  private readonly home = mkdtempSync(path.join(tmpdir(), 'hummingbird-cluster-'));
  readonly certificates = issueCertificates(this.home);
  readonly redis = new RedisCluster(this.home, this.certificates);
  readonly postgres = new PostgresPair(this.home, this.certificates);
  /** Each stands for a machine, with ports and a data directory of its own. */
  first!: RunningInstance;
  second!: RunningInstance;
  private readonly machines: RunningInstance[] = [];
  private readonly apps = new Set<ChildProcess>();

  get output(): string {
    return this.machines.map(({ output }) => output).join('\n');
  }

  async start(settings: Record<string, string> = {}): Promise<void> {
    chmodSync(this.home, 0o755);
    const servers = await Promise.allSettled([this.redis.start(), this.postgres.start()]);
    for (const server of servers) if (server.status === 'rejected') throw server.reason;
    const shared = { ...this.redis.settings, ...this.postgres.settings, ...settings };
    this.machines.push((this.first = await RunningInstance.create(shared)));
    const { HB_RADIUS_SECRET, HB_ADMIN_PASSWORD = '' } = this.first.environment;
    this.second = await RunningInstance.create({
      ...shared,
      HB_RADIUS_SECRET,
      HB_ADMIN_PASSWORD,
      HB_CONSUMER_ID: '2',
    });
    this.machines.push(this.second);
    await this.first.up().catch((cause: unknown) => {
      throw new Error(`It did not start:\n${this.output}`, { cause });
    });
    await Promise.all(REPLICATED.map((app) => this.run(app)));
    await this.second.signIn(HB_ADMIN_PASSWORD);
  }

  /** Starts an app on the second machine. */
  async run(app: AppName, settings: Record<string, string> = {}): Promise<ChildProcess> {
    const { environment } = this.second;
    const usual = { ...environment };
    Object.assign(environment, settings);
    const child = this.second.spawn([app]);
    for (const name of Object.keys(settings)) environment[name] = usual[name];
    this.apps.add(child);
    let output = '';
    child.stdout?.on('data', (chunk) => (output += String(chunk)));
    await until(`a ${app} to start`, () => {
      if (child.exitCode !== null) throw new Error(`The ${app} ended:\n${this.second.output}`);
      return output.includes('Started');
    });
    return child;
  }

  async end(child: ChildProcess, signal: NodeJS.Signals = 'SIGTERM'): Promise<void> {
    this.apps.delete(child);
    if (child.kill(signal)) await once(child, 'exit');
  }

  /** An app that had to be started again did not carry on unaided. */
  get hasCrashes(): boolean {
    return (
      [...this.apps].some(({ exitCode }) => exitCode !== null) ||
      this.output.includes('is being started again')
    );
  }

  /** Waits until the status is as wanted and nothing waits. The API may be failing meanwhile. */
  settled(what: string, isWanted: (status: Status) => boolean = () => true): Promise<Status> {
    return until(what, async () => {
      const read = (): Promise<Status | null> => this.first.api<Status>('/status').catch(() => null);
      const [before, after] = [await read(), await read()];
      return before && isWanted(before) && after?.backlog === 0 && after;
    });
  }

  async remove(): Promise<void> {
    await Promise.all([...this.apps].map((child) => this.end(child, 'SIGKILL')));
    try {
      for (const machine of this.machines) await machine.remove();
    } finally {
      await Promise.all([this.redis.stop(), this.postgres.stop()]);
      rmSync(this.home, { recursive: true, force: true });
    }
  }
}
