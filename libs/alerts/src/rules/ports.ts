// Rules on running out of ports. A connection counts once it has ended, so both read somewhat low.
import {
  type BusyAddress,
  busiestAddresses,
  devicesLoggingTwice,
  isCounted,
  natRulesAt,
  pagesOf,
  peakPorts,
} from '#libs/database';
import {
  type Finding,
  floorTo,
  ipv4ToNumber,
  MINUTE,
  QUARTER,
  SECOND,
  shareOf,
  Tally,
  USABLE_PORTS,
} from '#libs/domain';
import { rule, threshold } from './rule';
import { ADDRESSES_EXAMINED, aboutAddress, latestQuarters } from './subscribers';
import { count, percent } from './words';

/** A quarter that has just begun is too short to judge by. */
const SHORTEST = 5 * MINUTE;

export const publicPorts = rule({
  name: 'public-ports',
  title: 'Public address running out of ports',
  about:
    'The connections open on a public address, averaged over a quarter of an hour, near its 64,512 ports.',
  severity: 'warning',
  every: 5 * MINUTE,
  readsTraffic: true,
  thresholds: { percent: threshold('Percent of its ports', 80, 1, 1000) },
  check: ({ percent: most }, { now, read }) =>
    read(async (manager) => {
      const peaks = new Map<string, number>();
      for (const from of [floorTo(now, QUARTER) - QUARTER, floorTo(now, QUARTER)]) {
        const period = { from, to: from + QUARTER };
        const scope = { loggingTwice: await devicesLoggingTwice(manager, period) };
        const tally = new Tally();
        for (const page of await pagesOf(manager, 'pool', period, {}))
          if (isCounted(scope, page)) tally.addAll(page.entries);
        const length = Math.max(SHORTEST, Math.min(QUARTER, now - from));
        for (const [address, , seconds] of tally.entries)
          peaks.set(address, Math.max(peaks.get(address) ?? 0, (seconds * SECOND) / length));
      }
      return [...peaks]
        .filter(([, ports]) => ports * 100 >= most * USABLE_PORTS)
        .sort(([, a], [, b]) => b - a)
        .map(([address, ports]) => ({
          key: address,
          subject: address,
          summary: `It had about ${count(ports)} ports in use, which is ${percent(ports / USABLE_PORTS)} of them.`,
        }));
    }),
});

export const subscriberPorts = rule({
  name: 'subscriber-ports',
  title: 'Subscriber running out of ports',
  about:
    'A private address held nearly all its ports at once: those of its deterministic plan, or else the limit set here.',
  severity: 'warning',
  every: 5 * MINUTE,
  readsTraffic: true,
  thresholds: {
    percent: threshold('Percent of their ports', 90, 1, 100),
    ports: threshold('Ports for each subscriber', 4096, 16, USABLE_PORTS),
  },
  async check({ percent: most, ports: usualQuota }, { now, read, devices }) {
    const period = latestQuarters(now);
    const plans = await read((manager) =>
      natRulesAt(manager, 'private', { from: now, to: now }, '0.0.0.0', '255.255.255.255'),
    );
    const quotaOf = ({ deviceId, privateIp }: BusyAddress): number =>
      plans
        .filter(({ realmId }) => realmId === devices.realmOf(deviceId, now) && !privateIp.includes(':'))
        .flatMap(({ segments }) => segments)
        .find((segment) => shareOf(segment, ipv4ToNumber(privateIp)))?.portsEach ?? usualQuota;
    const smallest = plans
      .flatMap(({ segments }) => segments)
      .reduce((least, { portsEach }) => Math.min(least, portsEach), usualQuota);
    // Its connections may have ended on both sides of the turn of a quarter.
    const wanted = { fewest: (smallest * most) / 100 / 2, limit: ADDRESSES_EXAMINED };
    const findings: Finding[] = [];
    for (const address of await read((manager) => busiestAddresses(manager, period, wanted))) {
      const [ports, quota] = [await read((manager) => peakPorts(manager, address, period)), quotaOf(address)];
      if (ports * 100 >= most * quota)
        findings.push(aboutAddress(address, `It held ${count(ports)} of its ${count(quota)} ports at once.`));
    }
    return findings;
  },
});
