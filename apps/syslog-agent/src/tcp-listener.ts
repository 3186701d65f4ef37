import { once } from 'node:events';
import net from 'node:net';
import { cannotListen, type Listener } from '#libs/config';
import { messageOf, MINUTE } from '#libs/domain';
import { type Batcher, untilQuiet } from '#libs/intake';
import { warnOccasionally } from '#libs/telemetry';
import { limitIdleTime } from './idle-limit';
import { type FrameSink, TcpFraming } from './tcp-framing';
import type { TlsGate } from './tls-gate';

export const MOST_CONNECTIONS = 1000;

/** Reads framed messages from TCP senders, and slows them down while the batcher is busy. */
export class TcpListener {
  private readonly server = net.createServer({ keepAlive: true, keepAliveInitialDelay: MINUTE });
  private readonly sockets = new Set<net.Socket>();
  private chunks = 0;
  private closing = false;

  /** `admit` gives where a sender's messages go, or null to turn it away. With a `gate` it speaks TLS. */
  constructor(
    private readonly listener: Listener,
    private readonly batcher: Batcher,
    private readonly admit: (remote: string) => FrameSink | null,
    private readonly gate?: TlsGate,
  ) {
    this.server.maxConnections = MOST_CONNECTIONS;
    this.server.on('connection', (socket) => this.serve(socket));
    this.server.on('drop', () =>
      warnOccasionally('connections', `Refusing syslog connections: ${MOST_CONNECTIONS} are open already.`),
    );
  }

  async open(): Promise<void> {
    try {
      await once(this.server.listen(this.listener.port, this.listener.host), 'listening');
    } catch (error) {
      throw cannotListen(this.listener, error);
    }
    this.server.on('error', (error) => warnOccasionally('tcp', `TCP error: ${messageOf(error)}`));
  }

  /** What a sender has written it takes for delivered, so it is asked to stop and then read to the end. */
  async close(): Promise<void> {
    this.closing = true;
    this.server.close();
    for (const socket of this.sockets) socket.resume().end();
    await untilQuiet(() => this.chunks);
    await Promise.all(
      [...this.sockets].map((socket) => once(socket.destroy(), 'close').catch(() => undefined)),
    );
  }

  /** A connection can last for months, and must not outlast its sender's welcome. */
  dismiss(unwelcome: (remote: string) => boolean): void {
    for (const socket of this.sockets)
      if (socket.remoteAddress !== undefined && unwelcome(socket.remoteAddress)) socket.destroy();
  }

  private serve(socket: net.Socket): void {
    // A reset is an ordinary way to leave; `close` follows and accounts for what was cut short.
    socket.on('error', () => undefined);
    const sink = socket.remoteAddress === undefined ? null : this.admit(socket.remoteAddress);
    if (!sink) return void socket.destroy();
    if (!this.gate) return this.read(socket, sink);
    this.gate.secure(socket, (secured) => {
      if (typeof secured === 'string') sink.fault('tls', secured, '');
      else if (this.closing) secured.destroy();
      else this.read(secured, sink);
    });
  }

  private read(socket: net.Socket, sink: FrameSink): void {
    const framing = new TcpFraming(sink);
    this.sockets.add(socket);
    limitIdleTime(socket);
    socket.on('data', (chunk: Buffer) => {
      this.chunks++;
      framing.push(chunk.toString('latin1'));
      if (!this.batcher.busy || this.closing) return;
      socket.pause();
      this.batcher.whenNotBusy(() => socket.resume());
    });
    socket.on('end', () => framing.end(!this.closing));
    socket.on('close', () => {
      framing.end(false);
      this.sockets.delete(socket);
    });
  }
}
