import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { Redis } from 'ioredis';
import { newSecret } from '#libs/config';
import { freePort, until } from '#libs/harness';
import type { Certificates } from './certificates';

const HOST = '127.0.0.1';
/** As `redis-cli --cluster create` shares them among three masters. */
const SLOTS = [
  [0, 5460],
  [5461, 10922],
  [10923, 16383],
] as const;
/** Long, so that a busy machine causes no fail-over of its own; and short while one is wanted. */
const NODE_TIMEOUT = { calm: 60_000, alert: 2000 };

export class RedisNode {
  readonly client: Redis;
  private child?: ChildProcess;

  constructor(
    readonly port: number,
    readonly bus: number,
    private readonly options: Record<string, string | number>,
    client: { password: string; tls: object },
  ) {
    this.client = new Redis(port, HOST, { ...client, maxRetriesPerRequest: null, retryStrategy: () => 50 });
    this.client.on('error', () => undefined);
  }

  async start(): Promise<void> {
    const args = Object.entries(this.options).flatMap(([name, value]) => [`--${name}`, String(value)]);
    const child = (this.child = spawn('redis-server', args, { stdio: 'ignore' }));
    await once(child, 'spawn');
    await until(`Redis on port ${this.port}`, () => {
      if (child.exitCode !== null) throw new Error(readFileSync(String(this.options.logfile), 'utf8'));
      return this.client.status === 'ready';
    });
  }

  signal(signal: NodeJS.Signals): void {
    this.child?.kill(signal);
  }

  async kill(): Promise<void> {
    if (this.child?.kill('SIGKILL')) await once(this.child, 'exit');
  }

  async reports(line: string): Promise<boolean> {
    return (await this.client.info('replication')).includes(line);
  }
}

export interface Pair {
  master: RedisNode;
  replica: RedisNode;
}

/** Three masters with a replica each, on loopback. They ask for a password and a client certificate. */
export class RedisCluster {
  readonly nodes: RedisNode[] = [];
  readonly password = newSecret();
  private readonly pairs: Pair[] = [];

  constructor(
    private readonly home: string,
    private readonly certificates: Certificates,
  ) {}

  get settings(): Record<string, string> {
    const [first, ...others] = this.nodes.map(({ port }) => `${HOST}:${port}`);
    return {
      REDIS_URL: `rediss://:${this.password}@${first}`,
      HB_REDIS_NODES: others.slice(0, 2).join(),
      HB_REDIS_TLS_CA: this.certificates.ca,
      HB_REDIS_TLS_CERT: this.certificates.cert,
      HB_REDIS_TLS_KEY: this.certificates.key,
    };
  }

  get masters(): RedisNode[] {
    return this.pairs.map(({ master }) => master);
  }

  async start(): Promise<void> {
    while (this.pairs.length < SLOTS.length)
      this.pairs.push({ master: await this.add(), replica: await this.add() });
    await Promise.all(this.nodes.map((node) => node.start()));
    for (const [index, slots] of SLOTS.entries())
      await this.masters[index]?.client.call('CLUSTER', 'ADDSLOTSRANGE', ...slots);
    // Each meets each, which is quicker than gossip.
    for (const [index, { client }] of this.nodes.entries()) {
      await client.call('CLUSTER', 'SET-CONFIG-EPOCH', index + 1);
      for (const { port, bus } of this.nodes.slice(0, index))
        await client.call('CLUSTER', 'MEET', HOST, port, bus);
    }
    for (const { master, replica } of this.pairs) {
      const id = await master.client.cluster('MYID');
      await until('the nodes to meet', () => replica.client.cluster('REPLICATE', id).catch(() => false));
    }
    await this.whole();
  }

  async stop(): Promise<void> {
    for (const { client } of this.nodes) client.disconnect();
    await Promise.all(this.nodes.map((node) => node.kill()));
  }

  /** Waits until every replica follows its master, and every node knows of it. */
  async whole(): Promise<void> {
    for (const { replica } of this.pairs)
      await until('a replica to follow', () => replica.reports('master_link_status:up'));
    for (const { client } of this.nodes)
      await until('the cluster to agree', async () => {
        const nodes = String(await client.cluster('NODES'));
        const replicas = nodes.match(/slave /g)?.length;
        return replicas === SLOTS.length && (await client.cluster('INFO')).includes('cluster_state:ok');
      });
  }

  async pairOf(key: string): Promise<Pair> {
    const slot = Number(await this.nodes[0]?.client.cluster('KEYSLOT', key));
    const pair = this.pairs[SLOTS.findIndex(([, last]) => slot <= last)];
    if (!pair) throw new Error(`No master has slot ${slot}`);
    return pair;
  }

  /** A planned fail-over, as before an upgrade. */
  async handOver(pair: Pair): Promise<void> {
    // Redis gives up an attempt after five seconds.
    let askedAt = 0;
    await until('the replica to take over', async () => {
      if (await pair.replica.reports('role:master')) return true;
      if (Date.now() - askedAt < 6000) return false;
      askedAt = Date.now();
      return pair.replica.client.cluster('FAILOVER').then(
        () => false,
        () => false,
      );
    });
    [pair.master, pair.replica] = [pair.replica, pair.master];
    await this.whole();
  }

  /** Runs what should make the replica take over, and waits until it has. */
  async failOver(pair: Pair, cause: () => Promise<unknown>): Promise<void> {
    await this.setNodeTimeout(this.nodes, NODE_TIMEOUT.alert);
    await cause();
    await until('the replica to take over', () => pair.replica.reports('role:master'));
    await pair.replica.client.config('SET', 'masterauth', this.password);
    await this.setNodeTimeout(
      this.nodes.filter((node) => node !== pair.master),
      NODE_TIMEOUT.calm,
    );
    [pair.master, pair.replica] = [pair.replica, pair.master];
  }

  /** The replica hears no more from its master, and still stands for election. */
  async cutOff({ replica }: Pair): Promise<void> {
    await replica.client.config('SET', 'masterauth', 'wrong');
    await replica.client.call('CLIENT', 'KILL', 'TYPE', 'master');
  }

  private async setNodeTimeout(nodes: RedisNode[], timeout: number): Promise<void> {
    for (const { client } of nodes) await client.config('SET', 'cluster-node-timeout', timeout);
  }

  private async add(): Promise<RedisNode> {
    const [port, bus] = [await freePort(), await freePort()];
    const dir = path.join(this.home, `redis-${port}`);
    mkdirSync(dir);
    const { ca, cert, key } = this.certificates;
    const { password } = this;
    const options = {
      dir,
      logfile: path.join(dir, 'log'),
      bind: HOST,
      port: 0,
      'tls-port': port,
      'tls-ca-cert-file': ca,
      'tls-cert-file': cert,
      'tls-key-file': key,
      'tls-cluster': 'yes',
      'tls-replication': 'yes',
      requirepass: password,
      masterauth: password,
      save: '',
      appendonly: 'yes',
      appendfsync: 'always',
      'hash-max-listpack-entries': 512,
      'repl-diskless-sync-delay': 0,
      'cluster-enabled': 'yes',
      'cluster-port': bus,
      'cluster-node-timeout': NODE_TIMEOUT.calm,
      'cluster-replica-validity-factor': 0,
    };
    const tls = { ca: readFileSync(ca), cert: readFileSync(cert), key: readFileSync(key) };
    const node = new RedisNode(port, bus, options, { password, tls });
    this.nodes.push(node);
    return node;
  }
}
