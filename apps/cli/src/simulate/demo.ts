import { readdirSync, rmSync } from 'node:fs';
import { dataFile, type Settings } from '#libs/config';
import { runSimulation, type Simulation } from './simulation';

const DEMO: Simulation = {
  seed: 1,
  subscribers: 200,
  connections: 100_000,
  hours: 24,
  rate: Infinity,
  transport: 'tcp',
  shuffle: 1,
  repeats: 0,
  lateRadius: false,
  live: true,
};

/** Each demo invents its own past, which would contradict the last one's. */
export function emptyDemo(settings: Settings): void {
  for (const name of readdirSync(settings.HB_DATA_DIR)) rmSync(dataFile(settings, name), { recursive: true });
}

export const runDemo = (settings: Settings, signal: AbortSignal): Promise<void> =>
  runSimulation(settings, DEMO, 'npx hummingbird --demo lookup', signal);
