import type { Socket } from 'node:net';
import tls from 'node:tls';
import { type Settings } from '#libs/config';
import { codeOf, messageOf, SECOND } from '#libs/domain';
import { ClientPolicy, followRenewals, readCertificate } from '#libs/runtime';

const HANDSHAKE_PATIENCE = 10 * SECOND;
const LONGEST_CHAIN = 10;

interface Credentials {
  options: tls.TlsOptions;
  policy: ClientPolicy;
}

function readCredentials(settings: Settings): Credentials | undefined {
  const pair = readCertificate(settings, 'SYSLOG');
  const policy = new ClientPolicy(settings);
  return pair && { policy, options: { ...pair, ...policy.options, handshakeTimeout: HANDSHAKE_PATIENCE } };
}

function serialNumbersOf(socket: tls.TLSSocket): string[] {
  const serials: string[] = [];
  let link: Partial<tls.DetailedPeerCertificate> | undefined = socket.getPeerCertificate(true);
  // A root is its own issuer.
  for (; link?.serialNumber && serials.length < LONGEST_CHAIN; link = link.issuerCertificate)
    serials.push(link.serialNumber);
  return serials;
}

/** Turns connections into TLS (RFC 5425), and checks who is at the other end. */
export class TlsGate {
  private readonly admitted = new Map<tls.TLSSocket, string[]>();

  private constructor(private credentials: Credentials) {}

  /** Undefined where syslog has no certificate. */
  static for(settings: Settings): TlsGate | undefined {
    const credentials = readCredentials(settings);
    if (!credentials) return undefined;
    const gate = new TlsGate(credentials);
    const files = (['CERT', 'KEY', 'CA', 'CRL'] as const).map((file) => settings[`HB_SYSLOG_TLS_${file}`]);
    followRenewals(files, () => gate.takeUp(readCredentials(settings) ?? credentials));
    return gate;
  }

  /** Calls back once: with the secured socket, or with why there is none. */
  secure(plain: Socket, done: (result: Socket | string) => void): void {
    const { credentials } = this;
    // A server for each connection shares no session tickets, so no client skips the checks by resuming.
    const server = tls.createServer(credentials.options);
    server.once('tlsClientError', (error: Error & { reason?: string }, socket) => {
      socket.destroy();
      done(`the TLS handshake failed: ${error.reason ?? messageOf(error)}`);
    });
    server.once('secureConnection', (socket) => {
      socket.on('error', () => undefined);
      const serials = serialNumbersOf(socket);
      const fault = socket.authorized
        ? null
        : (codeOf(socket.authorizationError) ?? String(socket.authorizationError));
      const refusal = credentials.policy.refusal(socket.getPeerX509Certificate(), fault);
      if (refusal !== null) socket.destroy();
      else {
        this.admitted.set(socket, serials);
        socket.on('close', () => this.admitted.delete(socket));
        // The files may have changed during the handshake.
        if (this.credentials !== credentials) this.review(socket, credentials.policy);
      }
      done(refusal ?? socket);
    });
    server.emit('connection', plain);
  }

  /** A connection can last for months, and must not outlast its certificate's revocation. */
  private takeUp(credentials: Credentials): void {
    const { policy } = this.credentials;
    this.credentials = credentials;
    for (const socket of this.admitted.keys()) this.review(socket, policy);
  }

  private review(socket: tls.TLSSocket, earlier: ClientPolicy): void {
    if (this.credentials.policy.doubts(earlier, this.admitted.get(socket) ?? [])) socket.destroy();
  }
}
