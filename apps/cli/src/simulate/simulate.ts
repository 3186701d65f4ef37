import { type Settings, StartupError } from '#libs/config';
import { DeviceList } from '#libs/database';
import { InvalidInput } from '#libs/domain';
import { withDatabase } from '../admin/with-database';
import { runSimulation, type Simulation } from './simulation';

const isLoopback = (address: string): boolean => address.startsWith('127.') || address === '::1';

/** Invented sessions on real subscribers' addresses would spoil real answers for years. */
async function refuseRealInstance(settings: Settings): Promise<void> {
  const devices = await withDatabase(settings, ({ manager }) => DeviceList.load(manager));
  const real = devices.all.find(
    ({ relay, sources }) => relay || sources.some(({ address }) => !isLoopback(address)),
  );
  if (!real) return;
  throw new StartupError(
    `This instance has a real device (${devices.label(real.id)}), and simulated records would mix with its evidence. ` +
      'Use "npm start -- --demo", or add --force.',
  );
}

export async function simulate(
  settings: Settings,
  simulation: Simulation & { force: boolean },
): Promise<void> {
  if (simulation.live && simulation.until !== undefined)
    throw new InvalidInput('--live', 'cannot go with --until');
  if ((simulation.until ?? 0) > Date.now()) throw new InvalidInput('--until', 'must not be in the future');
  if (!simulation.force) await refuseRealInstance(settings);
  const stopping = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => stopping.abort());
  await runSimulation(settings, simulation, stopping.signal);
}
