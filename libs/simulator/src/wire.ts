import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '#libs/domain';
import { RadiusClient } from './radius-client';
import { type SyslogClient, syslogClient } from './syslog-client';
import type { Emission } from './truth';

export interface Target {
  host: string;
  transport: 'tcp' | 'udp';
  syslogPort: number;
  radiusPort: number;
  radiusSecret: string;
  /** The local address that the firewall sends from. */
  syslogSource?: string;
  /** For a NAS that is to be a device of its own, the local address that it sends from. */
  nasSources?: Readonly<Record<string, string>>;
}

const LARGEST_BURST = 500;

/** Puts emissions on the real sockets. */
export class Wire {
  readonly sent = { syslog: 0, radius: 0 };

  private constructor(
    private readonly syslog: SyslogClient,
    private readonly radius: RadiusClient,
    private readonly nases: Map<string, RadiusClient>,
  ) {}

  static async to({
    host,
    transport,
    syslogPort,
    radiusPort,
    radiusSecret,
    syslogSource,
    nasSources = {},
  }: Target): Promise<Wire> {
    const client = (from?: string): RadiusClient => new RadiusClient(host, radiusPort, radiusSecret, from);
    return new Wire(
      await syslogClient(transport, host, syslogPort, syslogSource),
      client(),
      new Map(Object.entries(nasSources).map(([nas, from]) => [nas, client(from)])),
    );
  }

  /** At most `rate` messages a second. Resolves when every RADIUS request has been answered. */
  async send(emissions: Iterable<Emission>, rate = Infinity, signal?: AbortSignal): Promise<void> {
    const began = performance.now();
    const burst = Math.min(Math.ceil(rate / 200), LARGEST_BURST);
    const lines: string[] = [];
    let count = 0;
    for (const emission of emissions) {
      if (typeof emission === 'string') lines.push(emission);
      else {
        await (this.nases.get(emission.session.nas) ?? this.radius).send(emission);
        this.sent.radius++;
      }
      if (++count % burst !== 0) continue;
      await this.flush(lines);
      const ahead = began + (count / rate) * SECOND - performance.now();
      await (ahead > 0 ? sleep(ahead) : nextTurn());
      if (signal?.aborted) break;
    }
    await this.flush(lines);
    for (const client of [this.radius, ...this.nases.values()]) await client.answered();
  }

  close(): void {
    this.syslog.close();
    for (const client of [this.radius, ...this.nases.values()]) client.close();
  }

  private async flush(lines: string[]): Promise<void> {
    if (lines.length === 0) return;
    await this.syslog.send(lines);
    this.sent.syslog += lines.splice(0).length;
  }
}
