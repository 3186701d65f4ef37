import type { Channel } from '#libs/domain';
import { type AgentOutcome, type CounterName, type Counters, UNKNOWN_SENDERS_KEPT } from '#libs/queue';
import { persist, Repeater, warnOccasionally } from '#libs/telemetry';
import { reportCounts } from './agent-metrics';

const REPORT_EVERY = 200;

/** An agent's counters. A message is counted once, when its fate is known, so the totals always add up. */
export class Tally {
  private counts = new Map<CounterName, number>();
  /** Since the start, without those that are still in `counts`. */
  private earlier = new Map<CounterName, number>();
  private unknown = new Map<string, number>();
  private serial = 0;
  private readonly reports = new Repeater('report counters', REPORT_EVERY, () => this.report());

  constructor(
    private readonly channel: Channel,
    private readonly counters: Counters,
  ) {
    reportCounts(channel, () => this.totals());
  }

  queued(howMany: number): void {
    this.add(`${this.channel}.queued`, howMany);
  }

  count(outcome: Exclude<AgentOutcome, 'queued'>, reason: string, howMany = 1): void {
    this.add(`${this.channel}.${outcome}.${reason}`, howMany);
  }

  /** What a sender's numbering shows to have been sent, and was never received. */
  missing(howMany: number): void {
    this.add(`${this.channel}.missing`, howMany);
  }

  unknownSender(address: string): void {
    this.count('rejected', 'unknown-sender');
    if (this.unknown.has(address) || this.unknown.size >= UNKNOWN_SENDERS_KEPT) return;
    this.unknown.set(address, Date.now());
    warnOccasionally(
      `unknown ${address}`,
      `Ignoring ${this.channel} from ${address}. If it is one of your devices, register it under Devices, or add its address to HB_SOURCES.`,
    );
  }

  async stop(): Promise<void> {
    await this.reports.stop();
    await this.report();
  }

  private add(name: CounterName, howMany: number): void {
    if (howMany > 0) this.counts.set(name, (this.counts.get(name) ?? 0) + howMany);
  }

  private totals(): Map<CounterName, number> {
    const totals = new Map(this.earlier);
    for (const [name, count] of this.counts) totals.set(name, (totals.get(name) ?? 0) + count);
    return totals;
  }

  private async report(): Promise<void> {
    if (this.counts.size === 0) return;
    const unknownSenders = [...this.unknown].map(([address, lastSeen]) => ({
      channel: this.channel,
      address,
      lastSeen,
    }));
    const [serial, report] = [++this.serial, { counts: this.counts, unknownSenders }];
    this.earlier = this.totals();
    this.counts = new Map();
    this.unknown = new Map();
    await persist('report counters', () => this.counters.report(serial, report));
  }
}
