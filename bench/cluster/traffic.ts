import { groupBy, SECOND } from '#libs/domain';
import type { RunningInstance } from '#libs/harness';
import { type Emission, history, Isp, type TrueConnection, type Truth, Wire } from '#libs/simulator';
import type { Sent } from '../chaos/compare';

/** Between them they are on every shard, whether there are two or four. */
export const FIREWALLS = Array.from({ length: 8 }, (_, index) => `127.0.0.${index + 11}`);

const HISTORY_SECONDS = 4 * 3600;
/** With several agents, each firewall's lines go to them by turns, so many at a time. */
const RUN = 20;

/** By the subscriber's address, which both lines of a connection have. */
export const firewallOf = (text: string): string =>
  FIREWALLS[Number(/\b100\.64\.\d+\.(\d+)/.exec(text)?.[1]) % FIREWALLS.length] ?? '';

/** The simulated ISP, with its subscribers shared among several firewalls, and the truth about what it has sent. */
export class Traffic implements Sent {
  readonly truth: Truth[] = [];
  readonly records: Sent['records'] = [];
  lines = 0;
  readonly isp: Isp;
  private readonly past: Emission[];
  private readonly pastLength: number;

  constructor(seed: number, connections: number) {
    const start = Math.floor(Date.now() / SECOND) - HISTORY_SECONDS;
    this.isp = new Isp({
      seed,
      subscribers: 100,
      start,
      dnsShare: 0,
      onTruth: (each) => this.truth.push(each),
    });
    this.past = [...history(this.isp, HISTORY_SECONDS, connections)];
    this.pastLength = this.past.length;
  }

  get connections(): TrueConnection[] {
    return this.truth.filter((each) => each.type === 'connection');
  }

  /** The next share of its history. */
  take(share: number): Emission[] {
    return this.past.splice(0, Math.ceil(share * this.pastLength));
  }

  /** Spreads the emissions over that many seconds, and over the agents of those machines. */
  async send(emissions: Emission[], machines: RunningInstance[], seconds = 1): Promise<void> {
    const sourceOf = (emission: Emission): string =>
      typeof emission === 'string' ? firewallOf(emission) : '';
    const sendings = [...groupBy(emissions, sourceOf)].flatMap(([source, all]) =>
      machines.map(async (machine, turn) => {
        const own = all.filter((_, index) => Math.floor(index / RUN) % machines.length === turn);
        if (own.length === 0) return;
        const wire = await Wire.to({ ...machine.target(), syslogSource: source || undefined });
        await wire.send(own, own.length / seconds).finally(() => wire.close());
      }),
    );
    await Promise.all(sendings);
    for (const emission of emissions)
      if (typeof emission === 'string') this.lines++;
      else this.records.push(emission);
  }
}
