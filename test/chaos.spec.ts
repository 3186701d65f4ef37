import { runChaos } from '../bench/chaos/run';
import { Site } from './support/site';

const site = Site.forSuite({ ownServers: true });

// The quick ones. `npm run chaos` has them all, with long outages.
const faults = [
  'redis-away',
  'start-without-redis',
  'udp-overflow',
  'postgres-away',
  'spool-disk-full',
  'kill-radius-agent',
  'stop-apps',
  'delivered-twice',
];

test('under faults nothing is lost or doubled, and no operator is needed', async () => {
  const plan = { seed: 1, faults, connections: 6000, outageSeconds: 1 };
  expect(await runChaos(site.instance, plan, () => undefined)).toEqual([]);
}, 600_000);
