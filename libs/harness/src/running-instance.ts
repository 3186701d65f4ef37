import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { Client, type QueryResultRow } from 'pg';
import { newSecret, parseSettings, serverUrl, type Settings, variables } from '#libs/config';
import type { Target } from '#libs/simulator';
import { freePort } from './free-port';
import { until } from './waiting';

/** npm runs the tests and the benchmark from the project's root. */
export const BIN = path.resolve('bin/hummingbird.js');
const HOST = '127.0.0.1';

/** The part of `/status` that tells when everything has been stored. */
export interface Progress {
  backlog: number;
  syslog: Record<'received' | 'queued' | 'filtered' | 'rejected' | 'dropped' | 'unparsed', number>;
  connections: { open: number; stored: number };
}

export interface Sending {
  /** JSON, or a FormData. */
  body?: unknown;
  /** The admin's by default; null for none. */
  token?: string | null;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

function commandOf(pid: string): string {
  try {
    return readFileSync(`/proc/${pid}/cmdline`, 'utf8');
  } catch {
    // It has just ended.
    return '';
  }
}

/** HummingBird as a user runs it, on free loopback ports in a temporary directory. For tests and the benchmark. */
export class RunningInstance {
  output = '';
  child?: ChildProcess;
  /** The checkout's command, unless a test has installed another. */
  bin = BIN;
  private token = '';

  private constructor(
    readonly home: string,
    readonly environment: Record<string, string | undefined>,
  ) {}

  /** Nothing comes from the caller's own settings, so no real installation can be reached by mistake. */
  static async create(overrides: Record<string, string | undefined> = {}): Promise<RunningInstance> {
    const home = mkdtempSync(path.join(tmpdir(), 'hummingbird-'));
    chmodSync(home, 0o755);
    return new RunningInstance(home, {
      ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !(name in variables.shape))),
      HB_DATA_DIR: path.join(home, 'data'),
      SKIP_CONSOLE_BUILD: '1',
      HB_BIND: HOST,
      HB_HTTP_PORT: String(await freePort()),
      HB_SYSLOG_PORT: String(await freePort()),
      HB_SYSLOG_TLS_PORT: String(await freePort()),
      HB_RADIUS_PORT: String(await freePort()),
      HB_FLOW_PORT: String(await freePort()),
      HB_METRICS_PORT: 'none',
      HB_RADIUS_SECRET: newSecret(),
      HB_ADMIN_PASSWORD: newSecret(),
      ...overrides,
    });
  }

  get settings(): Settings {
    return parseSettings(this.environment);
  }

  get url(): string {
    return `http://${HOST}:${this.settings.HB_HTTP_PORT}`;
  }

  target(transport: Target['transport'] = 'tcp'): Target {
    const { HB_SYSLOG_PORT, HB_RADIUS_PORT, HB_RADIUS_SECRET = '' } = this.settings;
    return {
      host: HOST,
      transport,
      syslogPort: HB_SYSLOG_PORT,
      radiusPort: HB_RADIUS_PORT,
      radiusSecret: HB_RADIUS_SECRET,
    };
  }

  /** Starts `hummingbird` in a process group of its own, without waiting for anything. */
  spawn(args: string[]): ChildProcess {
    const child = spawn(process.execPath, [this.bin, ...args], {
      cwd: this.home,
      env: this.environment,
      detached: true,
    });
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (chunk) => (this.output += String(chunk)));
    return child;
  }

  async up(...args: string[]): Promise<this> {
    const child = (this.child = this.spawn(['up', ...args]));
    await until('a ready instance', () => {
      if (child.exitCode !== null) throw new Error(`The instance ended:\n${this.output}`);
      return this.isReady();
    });
    if (this.settings.HB_ADMIN_PASSWORD !== undefined) await this.signIn(this.settings.HB_ADMIN_PASSWORD);
    return this;
  }

  isReady(): Promise<boolean> {
    return fetch(`${this.url}/health/ready`).then(
      ({ ok }) => ok,
      () => false,
    );
  }

  async signIn(password: string): Promise<void> {
    ({ accessToken: this.token } = await this.api<{ accessToken: string }>('/auth/login', {
      username: 'admin',
      password,
    }));
  }

  /** Signals the whole group, as a terminal or an init system does, and resolves to the exit status. */
  async stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<number | null> {
    const { child } = this;
    if (child?.pid !== undefined && child.exitCode === null && child.signalCode === null) {
      process.kill(-child.pid, signal);
      await once(child, 'exit');
    }
    return child?.exitCode ?? null;
  }

  async remove(): Promise<void> {
    await this.stop();
    rmSync(this.home, { recursive: true, force: true });
  }

  /** The processes that `up` started, by app name, `postgres` or `redis-server`. */
  processes(): Map<string, number> {
    const { pid } = this.child ?? {};
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
    return new Map(
      children.flatMap((child): [string, number][] => {
        const [, app, server] =
          /apps\/([\w-]+)\/src\/main|(postgres|redis-server)/.exec(commandOf(child)) ?? [];
        const name = app ?? server;
        return name === undefined ? [] : [[name, Number(child)]];
      }),
    );
  }

  /** A GET, or with a body a POST, under /api/v1. */
  request(route: string, body?: unknown): Promise<Response> {
    return this.send(body === undefined ? 'GET' : 'POST', route, { body });
  }

  /** Any request under /api/v1. */
  send(
    method: string,
    route: string,
    { body, token = this.token, headers, signal }: Sending = {},
  ): Promise<Response> {
    const asJson = !(body instanceof FormData);
    return fetch(`${this.url}/api/v1${route}`, {
      method,
      signal,
      headers: {
        ...(token !== null && { authorization: `Bearer ${token}` }),
        ...(asJson && { 'content-type': 'application/json' }),
        ...headers,
      },
      body: asJson ? JSON.stringify(body) : body,
    });
  }

  /** The same, with the answer read: as JSON if it is that. */
  async call(method: string, route: string, sending?: Sending): Promise<{ status: number; body: unknown }> {
    const response = await this.send(method, route, sending);
    const isJson = response.headers.get('content-type')?.includes('json');
    return { status: response.status, body: await (isJson ? response.json() : response.text()) };
  }

  async api<Result>(route: string, body?: unknown): Promise<Result> {
    const response = await this.request(route, body);
    if (!response.ok) throw new Error(`${route} gave ${response.status}: ${await response.text()}`);
    return (await response.json()) as Result;
  }

  /** Waits until that many syslog lines have been counted since the first start, and all is stored. */
  settled(syslogLines: number, seconds?: number): Promise<Progress> {
    const probe = async (): Promise<Progress | false> => {
      const status = await this.api<Progress>('/status');
      return status.syslog.received >= syslogLines && status.backlog === 0 && status;
    };
    return until(`${syslogLines} lines to be stored`, probe, seconds);
  }

  async sql<Row extends QueryResultRow>(text: string, values: unknown[] = []): Promise<Row[]> {
    const client = new Client(serverUrl(this.settings, 'DATABASE_URL'));
    await client.connect();
    return (await client.query<Row>(text, values).finally(() => client.end())).rows;
  }
}
