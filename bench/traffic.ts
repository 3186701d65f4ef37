import { SECOND } from '#libs/domain';
import { type Accounting, history, Isp, type TrueConnection } from '#libs/simulator';

export const SUBSCRIBERS = 10_000;
/** Of simulated time. It sets how many connections are open at once. */
const CONNECTIONS_A_SECOND = 1000;
const LOOKUPS = 300;

export interface Traffic {
  connections: number;
  lines: string[];
  accounting: Accounting[];
  /** Spread evenly over the run. */
  sample: TrueConnection[];
}

/** Made beforehand, so that the clock measures HummingBird and not the simulator. With no DNS, every line is stored. */
export function makeTraffic(connections: number): Traffic {
  const traffic: Traffic = { connections, lines: [], accounting: [], sample: [] };
  const seconds = Math.ceil(connections / CONNECTIONS_A_SECOND);
  let made = 0;
  const isp = new Isp({
    seed: 1,
    subscribers: SUBSCRIBERS,
    start: Math.floor(Date.now() / SECOND) - seconds,
    dnsShare: 0,
    onTruth(truth) {
      if (truth.type === 'connection' && made++ % Math.ceil(connections / LOOKUPS) === 0)
        traffic.sample.push(truth);
    },
  });
  for (const emission of history(isp, seconds, connections)) {
    // Through a buffer, to flatten the string now rather than while it is being sent.
    if (typeof emission === 'string') traffic.lines.push(Buffer.from(emission).toString('latin1'));
    else traffic.accounting.push(emission);
  }
  return traffic;
}
