import net from 'node:net';
import { pipeline } from 'node:stream/promises';
import { SECOND } from '#libs/domain';
import { type Accounting, history, Isp, type TrueConnection } from '#libs/simulator';

export const SUBSCRIBERS = 10_000;
/** Of simulated time. It sets how many connections are open at once. */
export const CONNECTIONS_A_SECOND = 1000;
const LINES_A_CHUNK = 500;
const LOOKUPS = 300;

export interface Traffic {
  connections: number;
  events: number;
  /** Lines of syslog, a few hundred to a buffer: millions of strings would stall the sender in garbage collection. */
  chunks: Buffer[];
  accounting: Accounting[];
  /** Spread evenly over the run. */
  sample: TrueConnection[];
}

/** Made beforehand, so that the clock measures HummingBird and not the simulator. With no DNS, every line is stored. */
export function makeTraffic(connections: number, seed = 1): Traffic {
  const traffic: Traffic = { connections, events: 2 * connections, chunks: [], accounting: [], sample: [] };
  const seconds = Math.ceil(connections / CONNECTIONS_A_SECOND);
  let made = 0;
  const isp = new Isp({
    seed,
    subscribers: SUBSCRIBERS,
    start: Math.floor(Date.now() / SECOND) - seconds,
    dnsShare: 0,
    onTruth(truth) {
      if (truth.type === 'connection' && made++ % Math.ceil(connections / LOOKUPS) === 0)
        traffic.sample.push(truth);
    },
  });
  const lines: string[] = [];
  const seal = (): number => traffic.chunks.push(Buffer.from(`${lines.splice(0).join('\n')}\n`));
  for (const emission of history(isp, seconds, connections)) {
    if (typeof emission !== 'string') traffic.accounting.push(emission);
    else if (lines.push(emission) === LINES_A_CHUNK) seal();
  }
  if (lines.length > 0) seal();
  return traffic;
}

export function* linesOf({ chunks }: Traffic): Generator<string> {
  for (const chunk of chunks) yield* chunk.toString('latin1', 0, chunk.length - 1).split('\n');
}

/** Over TCP on loopback, as fast as it is taken. */
export const flood = (port: number, { chunks }: Traffic): Promise<void> =>
  pipeline(chunks, net.connect(port, '127.0.0.1').resume());
