import { Inject, Injectable } from '@nestjs/common';
import { listenersOf, SETTINGS, type Settings } from '#libs/config';
import { AgentTransport, LiveRules, Spooling, UdpListener } from '#libs/intake';
import { CustomReader, LineFilter } from '#libs/nat-formats';
import { Counters } from '#libs/queue';
import { relayedLines } from './relayed-lines';
import { type FrameSink, LONGEST_MESSAGE, TOO_LONG } from './tcp-framing';
import { TcpListener } from './tcp-listener';
import { TlsGate } from './tls-gate';

/** Senders end a message in LF, CRLF or NUL. */
function withoutEnding(text: string): string {
  let end = text.length;
  while (end > 0 && '\n\r\0'.includes(text.charAt(end - 1))) end--;
  return text.slice(0, end);
}

const filterOf = (rules: LiveRules): LineFilter =>
  new LineFilter(
    rules.filteredPorts,
    rules.filteredPatterns,
    rules.customFormats.map((format) => new CustomReader(format)),
  );

@Injectable()
export class SyslogTransport extends AgentTransport {
  private filter: LineFilter;
  private readonly udp: UdpListener;
  private readonly tcp: TcpListener[];

  constructor(
    @Inject(SETTINGS) settings: Settings,
    rules: LiveRules,
    counters: Counters,
    spooling: Spooling,
  ) {
    super('syslog', { messages: 2000, linger: 100 }, rules, counters, spooling);
    const { syslogUdp, syslogTcp, syslogTls } = listenersOf(settings);
    this.filter = filterOf(rules);
    this.udp = new UdpListener(
      syslogUdp,
      (datagram, remote) => this.onDatagram(datagram, remote.address),
      (howMany, since) => this.droppedByKernel(howMany, since),
    );
    const admit = (remote: string): FrameSink | null => this.sinkFor(remote);
    const gate = TlsGate.for(settings);
    this.tcp = [new TcpListener(syslogTcp, this.batcher, admit)];
    if (syslogTls && gate) this.tcp.push(new TcpListener(syslogTls, this.batcher, admit, gate));
  }

  protected async openSockets(): Promise<void> {
    await this.udp.open();
    for (const listener of this.tcp) await listener.open();
  }

  protected async closeSockets(): Promise<void> {
    await Promise.all([...this.tcp.map((listener) => listener.close()), this.udp.drain()]);
    await this.udp.close();
  }

  protected override rulesChanged(): void {
    this.filter = filterOf(this.rules);
    for (const listener of this.tcp) listener.dismiss((remote) => !this.rules.senders.identify(remote).known);
  }

  /** Some devices put several lines in one datagram. */
  private onDatagram(datagram: Buffer, remote: string): void {
    const address = this.knownSender(remote);
    if (address === null) return;
    const text = datagram.toString('latin1');
    for (const line of relayedLines(text) ?? text.split('\n')) this.onMessage(address, line);
  }

  private sinkFor(remote: string): FrameSink | null {
    const address = this.knownSender(remote);
    if (address === null) return null;
    return {
      message: (text) => {
        for (const line of relayedLines(text) ?? [text]) this.onMessage(address, line);
      },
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
