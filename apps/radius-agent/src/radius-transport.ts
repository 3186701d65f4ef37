import type { RemoteInfo, Socket } from 'node:dgram';
import { Inject, Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { listenersOf, ownInterfaces, SETTINGS, type Settings } from '#libs/config';
import { SECOND } from '#libs/domain';
import { AgentTransport, LiveRules, Spooling, UdpListener } from '#libs/intake';
import { Counters } from '#libs/queue';
import { Code, framePacket, isAuthentic, type Packet, responseTo, retransmissionKey } from '#libs/radius';
import { Replies } from './replies';
import { Secrets } from './secrets';

@Injectable()
export class RadiusTransport extends AgentTransport {
  private readonly udp: UdpListener;
  private readonly replies = new Replies();
  /** A retransmission that is no longer here is queued again, and PostgreSQL holds it once. */
  private readonly recent = new LRUCache<string, { durable: boolean }>({ max: 100_000, ttl: 30 * SECOND });
  private stopping = false;

  constructor(
    @Inject(SETTINGS) settings: Settings,
    rules: LiveRules,
    counters: Counters,
    spooling: Spooling,
    private readonly secrets: Secrets,
  ) {
    super('radius', { messages: 500, linger: 2 }, rules, counters, spooling);
    this.udp = new UdpListener(
      listenersOf(settings).radius,
      (datagram, remote, socket) => this.onDatagram(datagram, remote, socket),
      (howMany, since) => this.droppedByKernel(howMany, since),
    );
  }

  protected openSockets(): Promise<void> {
    return this.udp.open(() => ownInterfaces().map(({ address }) => address));
  }

  /** The sockets stay open until what was taken has been answered. What comes meanwhile is sent again. */
  protected async closeSockets(): Promise<void> {
    this.stopping = true;
    await this.batcher.flush();
    await this.replies.sent();
    await this.udp.close();
  }

  private onDatagram(datagram: Buffer, remote: RemoteInfo, socket: Socket): void {
    if (this.stopping) return;
    const address = this.knownSender(remote.address);
    const signed = address === null ? null : this.authentic(address, datagram);
    if (address === null || signed === null) return;
    const { packet, secret } = signed;
    const reply = (): void => this.replies.send(socket, remote, () => responseTo(packet, secret));
    if (packet.code === Code.StatusServer) {
      this.tally.count('filtered', 'status-server');
      // A proxy that probes should fail over while we cannot store what it sends.
      if (!this.batcher.stalled) reply();
      return;
    }
    const key = `${address} ${remote.port} ${retransmissionKey(packet)}`;
    const earlier = this.recent.get(key);
    if (earlier) {
      this.tally.count('filtered', 'retransmission');
      if (earlier.durable) reply();
      return;
    }
    const request = { durable: false };
    const whenQueued = (): void => {
      request.durable = true;
      reply();
    };
    if (this.accept(address, packet.bytes.toString('latin1'), whenQueued)) this.recent.set(key, request);
  }

  private authentic(address: string, datagram: Buffer): { packet: Packet; secret: string } | null {
    const { text: secret, mismatch } = this.secrets.of(address);
    const packet = framePacket(datagram);
    if ('reason' in packet) {
      this.reject(address, packet.reason, packet.detail, datagram);
    } else if (packet.code !== Code.AccountingRequest && packet.code !== Code.StatusServer) {
      // The header alone: an Access-Request holds a password.
      const header = datagram.subarray(0, 4);
      this.reject(address, 'not-accounting', `code ${packet.code} is not an accounting request`, header);
    } else if (secret === null || !isAuthentic(packet, secret)) {
      this.reject(address, 'wrong-secret', mismatch, datagram);
    } else {
      return { packet, secret };
    }
    return null;
  }
}
