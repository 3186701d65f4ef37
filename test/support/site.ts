import dgram from 'node:dgram';
import { once } from 'node:events';
import net from 'node:net';
import { RunningInstance } from '#libs/harness';
import { SECRET } from '../../libs/radius/src/packet.fixtures';
import { emptyServers } from './servers';
import { at, PUBLIC } from './wire';

const HOST = '127.0.0.1';
/** It reaches past the present, for records that are timed by their arrival. */
const ALL_ALONG = { from: at(-86_400), to: at(4 * 86_400) };

/** Collects a process's output until it ends. */
export async function finished(child) {
  const result = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (chunk) => (result[name] += chunk));
  const [status] = await once(child, 'close');
  return { ...result, status };
}

/** An instance, with devices to talk to it and a clerk to ask it. `from` is another loopback address. */
export class Site {
  instance;
  lines = 0;

  /** Starts one for a whole file of tests, on the run's servers unless `ownServers`. */
  static forSuite({ ownServers = false, ...settings } = {}) {
    const site = new Site();
    beforeAll(async () => {
      const servers = ownServers ? {} : await emptyServers();
      site.instance = await RunningInstance.create({ HB_RADIUS_SECRET: SECRET, ...servers, ...settings });
      await site.instance.up();
    });
    afterAll(() => site.instance?.remove());
    return site;
  }

  async connect(from = HOST) {
    const socket = net.connect({
      host: HOST,
      port: this.instance.settings.HB_SYSLOG_PORT,
      localAddress: from,
    });
    await once(socket.resume(), 'connect');
    return socket;
  }

  /** Sends bytes that should count as so many lines, and waits until they are stored. */
  async tcp(text, lines, from = HOST) {
    const socket = await this.connect(from);
    await once(socket.end(text, 'latin1'), 'close');
    return this.settled(lines);
  }

  syslog(lines, from = HOST) {
    return this.tcp(`${lines.join('\n')}\n`, lines.length, from);
  }

  async udp(text, lines = 1, from = HOST) {
    const socket = dgram.createSocket('udp4').bind(0, from);
    await new Promise((sent) =>
      socket.send(Buffer.from(text, 'latin1'), this.instance.settings.HB_SYSLOG_PORT, HOST, sent),
    );
    socket.close();
    return this.settled(lines);
  }

  settled(moreLines = 0) {
    return this.instance.settled((this.lines += moreLines));
  }

  /** A NAS's socket. `ask` gives the response, or null if none comes in time. */
  nas(from = HOST) {
    const socket = dgram.createSocket('udp4').bind(0, from).unref();
    const ask = async (packet, patience = 30_000) => {
      socket.send(packet, this.instance.settings.HB_RADIUS_PORT, HOST);
      const [response] = await once(socket, 'message', { signal: AbortSignal.timeout(patience) }).catch(
        () => [null],
      );
      return response;
    };
    return { ask, close: () => socket.close() };
  }

  /** Sends packets one after another, each of which must be answered, and waits until they are stored. */
  async radius(packets, from = HOST) {
    const nas = this.nas(from);
    for (const packet of packets) expect((await nas.ask(packet))?.[0]).toBe(5);
    nas.close();
    await this.settled();
  }

  lookup(port, seconds, more = {}) {
    return this.instance.api('/lookups', {
      ip: PUBLIC,
      port,
      time: at(seconds),
      toleranceSeconds: 0,
      ...more,
    });
  }

  /** The answer in short: `identified amber`, with `?` after a name that is not certain. */
  async who(port, seconds, more = {}) {
    const { verdict, candidates } = await this.lookup(port, seconds, more);
    const mark = (certain) => (verdict === 'identified' && !certain ? '?' : '');
    return [verdict, ...candidates.map(({ username, certain }) => `${username}${mark(certain)}`).sort()].join(
      ' ',
    );
  }

  async list(route, filter = {}) {
    const items = [];
    for (let cursor; cursor !== null;) {
      const query = new URLSearchParams({ ...filter, ...(cursor && { cursor }) });
      const page = await this.instance.api(`${route}?${query}`);
      items.push(...page.items);
      cursor = page.nextCursor;
    }
    return items;
  }

  connections(filter = {}) {
    return this.list('/connections', { ...ALL_ALONG, ...filter });
  }

  sessions(filter = {}) {
    return this.list('/sessions', { ...ALL_ALONG, ...filter });
  }

  status() {
    return this.instance.api('/status');
  }

  run(...args) {
    return finished(this.instance.spawn(args));
  }
}
