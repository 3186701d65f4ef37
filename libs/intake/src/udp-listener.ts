import dgram from 'node:dgram';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { cannotListen, type Listener, udpTypeOf } from '#libs/config';
import { messageOf, SECOND } from '#libs/domain';
import { log, Repeater, warnOccasionally } from '#libs/telemetry';
import { untilQuiet } from './until-quiet';

export const RECEIVE_BUFFER = 32 * 1024 * 1024;
export const SMALL_BUFFER = 4 * 1024 * 1024;

export type OnDatagram = (datagram: Buffer, remote: dgram.RemoteInfo, socket: dgram.Socket) => void;

/** The UDP sockets on one port, with a count of what the kernel dropped before they could read it. */
export class UdpListener {
  private readonly sockets = new Map<string, dgram.Socket>();
  private received = 0;
  private dropped = 0;
  private countedAt = Date.now();
  private watch?: Repeater;

  constructor(
    private readonly listener: Listener,
    private readonly onDatagram: OnDatagram,
    private readonly onDropped: (howMany: number, since: number) => void,
  ) {}

  /**
   * A reply must leave from the address its request reached, and Node cannot tell that on a wildcard socket.
   * So `ownAddresses` each get a socket of their own, as they appear; the wildcard takes the rest.
   */
  async open(ownAddresses?: () => string[]): Promise<void> {
    const { host } = this.listener;
    const each = host === '0.0.0.0' || host === '::' ? ownAddresses : undefined;
    try {
      // Sockets that share a port would also share it with another program, so first try it alone.
      if (each) await closeSocket(await this.bind(host, false));
      this.sockets.set(host, await this.bind(host, each !== undefined));
    } catch (error) {
      throw cannotListen(this.listener, error);
    }
    // Linux reports double what it granted.
    const granted = (this.sockets.get(host)?.getRecvBufferSize() ?? 0) / 2;
    if (granted < SMALL_BUFFER) {
      log.warn(
        `The UDP receive buffer is ${granted} bytes, and bursts may overflow it. Run: sysctl -w net.core.rmem_max=${RECEIVE_BUFFER}`,
      );
    }
    await this.bindNew(each?.() ?? []);
    this.watch = new Repeater('watch the UDP socket', SECOND / 2, async () => {
      await this.countDrops();
      await this.bindNew(each?.() ?? []);
    });
  }

  drain(): Promise<void> {
    return untilQuiet(() => this.received);
  }

  async close(): Promise<void> {
    await this.watch?.stop();
    await this.countDrops();
    await Promise.all([...this.sockets.values()].map(closeSocket));
  }

  private async bind(address: string, reuseAddr: boolean): Promise<dgram.Socket> {
    const type = udpTypeOf(address);
    const socket = dgram.createSocket({ type, reuseAddr, recvBufferSize: RECEIVE_BUFFER });
    socket.on('message', (datagram, remote) => {
      this.received++;
      this.onDatagram(datagram, remote, socket);
    });
    try {
      await once(socket.bind(this.listener.port, address), 'listening');
    } catch (error) {
      socket.close();
      throw error;
    }
    return socket.on('error', (error) => warnOccasionally('udp', `UDP error: ${messageOf(error)}`));
  }

  private async bindNew(addresses: string[]): Promise<void> {
    for (const address of addresses) {
      if (this.sockets.has(address) || (address.includes(':') && this.listener.host !== '::')) continue;
      try {
        this.sockets.set(address, await this.bind(address, true));
      } catch (error) {
        warnOccasionally(`bind ${address}`, `Replies may not leave from ${address}: ${messageOf(error)}`);
      }
    }
  }

  /** An overflow raises no event; the last column of Linux's socket table counts it. */
  private async countDrops(): Promise<void> {
    const since = this.countedAt;
    this.countedAt = Date.now();
    const port = `:${this.listener.port.toString(16).toUpperCase().padStart(4, '0')}`;
    const tables = await Promise.all(
      ['udp', 'udp6'].map((name) => readFile(`/proc/net/${name}`, 'latin1').catch(() => '')),
    );
    const total = tables
      .flatMap((table) => table.split('\n'))
      .map((row) => row.trim().split(/\s+/))
      .filter((columns) => columns[1]?.endsWith(port))
      .reduce((sum, columns) => sum + Number(columns.at(-1)), 0);
    if (total > this.dropped) {
      this.onDropped(total - this.dropped, since);
      warnOccasionally(
        'drops',
        `The kernel dropped ${total - this.dropped} datagrams. Raise net.core.rmem_max, or send over TCP.`,
      );
    }
    this.dropped = total;
  }
}

const closeSocket = (socket: dgram.Socket): Promise<void> => new Promise((closed) => socket.close(closed));
