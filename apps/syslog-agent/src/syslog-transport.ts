import { Inject, Injectable } from '@nestjs/common';
import { listenersOf, SETTINGS, type Settings } from '#libs/config';
import { AgentTransport, UdpListener } from '#libs/intake';
import { Counters } from '#libs/queue';
import { LineFilter } from './line-filter';
import { type FrameSink, LONGEST_MESSAGE, TOO_LONG } from './tcp-framing';
import { TcpListener } from './tcp-listener';

/** Senders end a message in LF, CRLF or NUL. */
function withoutEnding(text: string): string {
  let end = text.length;
  while (end > 0 && '\n\r\0'.includes(text.charAt(end - 1))) end--;
  return text.slice(0, end);
}

@Injectable()
export class SyslogTransport extends AgentTransport {
  private readonly filter: LineFilter;
  private readonly udp: UdpListener;
  private readonly tcp: TcpListener;

  constructor(@Inject(SETTINGS) settings: Settings, counters: Counters) {
    super('syslog', { messages: 2000, linger: 100 }, settings, counters);
    const { syslogUdp, syslogTcp } = listenersOf(settings);
    this.filter = new LineFilter(settings.HB_FILTER_PORTS, settings.HB_FILTER_PATTERNS);
    this.udp = new UdpListener(
      syslogUdp,
      (datagram, remote) => this.onDatagram(datagram, remote.address),
      (howMany) => this.tally.count('dropped', 'kernel', howMany),
    );
    this.tcp = new TcpListener(syslogTcp, this.batcher, (remote) => this.sinkFor(remote));
  }

  protected async openSockets(): Promise<void> {
    await this.udp.open();
    await this.tcp.open();
  }

  protected async closeSockets(): Promise<void> {
    await Promise.all([this.tcp.close(), this.udp.drain()]);
    await this.udp.close();
  }

  /** Some devices put several lines in one datagram. */
  private onDatagram(datagram: Buffer, remote: string): void {
    const address = this.knownSender(remote);
    if (address === null) return;
    for (const line of datagram.toString('latin1').split('\n')) this.onMessage(address, line);
  }

  private sinkFor(remote: string): FrameSink | null {
    const address = this.knownSender(remote);
    if (address === null) return null;
    return {
      message: (text) => this.onMessage(address, text),
      fault: (reason, detail, content) => this.reject(address, reason, detail, content),
    };
  }

  private onMessage(address: string, text: string): void {
    const line = withoutEnding(text);
    // An empty line keeps a connection alive, and is no message.
    if (line === '') return;
    if (line.length > LONGEST_MESSAGE) return this.reject(address, 'too-long', TOO_LONG, line);
    const reason = this.filter.reasonToDrop(line);
    if (reason === null) return void this.accept(address, line);
    this.tally.count('filtered', reason);
    this.batcher.noteFiltered(address);
  }
}
