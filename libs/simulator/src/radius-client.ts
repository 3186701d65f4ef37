import dgram from 'node:dgram';
import { EventEmitter, once } from 'node:events';
import radius from 'radius';
import { hostAndPort, StartupError, udpTypeOf } from '#libs/config';
import { SECOND } from '#libs/domain';
import type { Accounting } from './truth';

const RETRY_AFTER = 2 * SECOND;
const TRIES = 8;
const WORD = 2 ** 32;

function attributesOf({ status, at, session, busySeconds }: Accounting, sentAt: number): unknown[] {
  const seconds = at - session.started;
  const octets = (side: string, rate: number): unknown[] => {
    const total = Math.floor((busySeconds ?? seconds) * rate);
    return [
      [`Acct-${side}-Octets`, total % WORD],
      [`Acct-${side}-Gigawords`, Math.floor(total / WORD)],
    ];
  };
  const usage = [
    ['Acct-Session-Time', seconds],
    ...octets('Input', session.uploadRate),
    ...octets('Output', session.downloadRate),
  ];
  return [
    ['Acct-Status-Type', status],
    ['Acct-Session-Id', session.sessionId],
    ['User-Name', session.username],
    ['NAS-IP-Address', session.nas],
    ['Calling-Station-Id', session.macAddress],
    ['Framed-IP-Address', session.privateIp],
    ['Event-Timestamp', new Date(at * SECOND)],
    ['Acct-Delay-Time', Math.max(0, sentAt - at)],
    ...(status === 'Start' ? [] : usage),
    ...(status === 'Stop' ? [['Acct-Terminate-Cause', 'User-Request']] : []),
  ];
}

/** `sentAt` is in Unix seconds. */
export const accountingPacket = (
  record: Accounting,
  identifier: number,
  secret: string,
  sentAt: number,
): Buffer =>
  radius.encode({ code: 'Accounting-Request', secret, identifier, attributes: attributesOf(record, sentAt) });

/** Sends accounting as a NAS does: 256 requests in flight, each repeated until it is answered. */
export class RadiusClient {
  private readonly socket: dgram.Socket;
  private readonly freeIds = Array.from({ length: 256 }, (_, id) => id);
  private readonly waiting = new Map<number, { request: Buffer; timer: NodeJS.Timeout; done: () => void }>();
  private readonly progress = new EventEmitter();
  private failure?: Error;

  constructor(
    private readonly host: string,
    private readonly port: number,
    private readonly secret: string,
    from?: string,
  ) {
    this.socket = dgram.createSocket(udpTypeOf(host));
    this.socket
      .on('message', (response) => this.onResponse(response))
      .on('error', (error) => this.fail(error));
    if (from !== undefined) this.socket.bind(0, from);
  }

  /** Resolves once the request is on its way. */
  async send(record: Accounting): Promise<void> {
    await this.until(() => this.freeIds.length > 0);
    const identifier = this.freeIds.shift() ?? 0;
    const now = Math.floor(Date.now() / SECOND);
    this.transmit(accountingPacket(record, identifier, this.secret, now), TRIES, () => {
      this.freeIds.push(identifier);
      this.progress.emit('change');
    });
  }

  /** In place of `send`, for packets made beforehand: one for each identifier at a time. Resolves with the answer. */
  ask(request: Buffer): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.failure) return reject(this.failure);
      this.transmit(request, TRIES, () => (this.failure ? reject(this.failure) : resolve()));
    });
  }

  answered(): Promise<void> {
    return this.until(() => this.waiting.size === 0);
  }

  close(): void {
    for (const { timer } of this.waiting.values()) clearTimeout(timer);
    this.socket.close();
  }

  private async until(condition: () => boolean): Promise<void> {
    while (!this.failure && !condition()) await once(this.progress, 'change');
    if (this.failure) throw this.failure;
  }

  private transmit(request: Buffer, tries: number, done: () => void): void {
    if (tries === 0) {
      const where = hostAndPort(this.host, this.port);
      return this.fail(
        new StartupError(`RADIUS at ${where} does not answer. Check HB_RADIUS_SECRET and HB_SOURCES.`),
      );
    }
    this.socket.send(request, this.port, this.host);
    this.waiting.set(request.readUInt8(1), {
      request,
      done,
      timer: setTimeout(() => this.transmit(request, tries - 1, done), RETRY_AFTER),
    });
  }

  private onResponse(response: Buffer): void {
    const id = response[1] ?? -1;
    const sent = this.waiting.get(id);
    if (!sent || !radius.verify_response({ request: sent.request, response, secret: this.secret })) return;
    clearTimeout(sent.timer);
    this.waiting.delete(id);
    sent.done();
  }

  private fail(error: Error): void {
    this.failure = error;
    for (const { done } of this.waiting.values()) done();
    this.progress.emit('change');
  }
}
