import { listenersOf, localHostOf, radiusSecret, type Settings } from '#libs/config';
import { iso, SECOND } from '#libs/domain';
import {
  type Disorder,
  disordered,
  history,
  Isp,
  live,
  Random,
  type TrueConnection,
  type Truth,
  Wire,
} from '#libs/simulator';
import { grouped, showProgress } from './progress';
import { TruthFile } from './truth-file';

export interface Simulation extends Disorder {
  seed: number;
  subscribers: number;
  connections: number;
  hours: number;
  /** When the history ends, in epoch milliseconds. By default now. */
  until?: number;
  rate: number;
  transport: 'tcp' | 'udp';
  live: boolean;
  truth?: string;
}

const DNS_SHARE = 0.1;

export function suggestLookup(command: string, example: TrueConnection): void {
  const { publicIp, publicPort, started, protocol, username } = example;
  const time = iso(started * SECOND).replace('.000', '');
  process.stdout.write(
    `Try this look-up, whose true answer is ${username}:\n  ${command} ${publicIp} ${publicPort} ${time} --protocol ${protocol}\n`,
  );
}

/** Sends a simulated ISP's history to this machine's instance, and then its present if asked. */
export async function runSimulation(
  settings: Settings,
  simulation: Simulation,
  signal: AbortSignal,
): Promise<void> {
  const { seed, subscribers, connections, transport } = simulation;
  const wire = await Wire.to({
    host: localHostOf(listenersOf(settings).radius),
    transport,
    syslogPort: settings.HB_SYSLOG_PORT,
    radiusPort: settings.HB_RADIUS_PORT,
    radiusSecret: radiusSecret(settings),
  });
  const truthFile = simulation.truth === undefined ? undefined : new TruthFile(simulation.truth);
  let made = 0;
  let example: TrueConnection | undefined;
  const onTruth = (truth: Truth): void => {
    truthFile?.add(truth);
    if (truth.type === 'connection' && ++made === Math.ceil(connections / 2)) example = truth;
  };
  const seconds = Math.ceil(simulation.hours * 3600);
  const start = Math.floor((simulation.until ?? Date.now()) / SECOND) - seconds;
  const isp = new Isp({ seed, subscribers, start, dnsShare: DNS_SHARE, onTruth });
  const began = performance.now();
  const endProgress = showProgress(() => {
    const { syslog, radius } = wire.sent;
    const rate = ((syslog + radius) * SECOND) / (performance.now() - began);
    return `${grouped(made)} of ${grouped(connections)} connections: sent ${grouped(syslog)} syslog lines and ${grouped(radius)} RADIUS records, ${grouped(rate)} a second`;
  });
  try {
    const past = disordered(history(isp, seconds, connections), simulation, new Random(seed + 1));
    await wire.send(past, simulation.rate, signal).finally(endProgress);
    if (example && !signal.aborted) suggestLookup('npx hummingbird lookup', example);
    if (simulation.live)
      for await (const second of live(isp, connections / seconds, signal)) await wire.send(second);
  } finally {
    truthFile?.close();
    wire.close();
  }
}
