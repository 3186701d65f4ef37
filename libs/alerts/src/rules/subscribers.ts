// Rules on what one subscriber does. A name goes in `key` and `subscriber` alone.
import {
  type BusyAddress,
  busiestAddresses,
  subscriberUsageSeries,
  usageByName,
  usualConnections,
} from '#libs/database';
import { DAY, type Finding, floorTo, HOUR, MINUTE, type Period, QUARTER } from '#libs/domain';
import { rule, threshold } from './rule';
import { count, gigabytes, some } from './words';

export const ADDRESSES_EXAMINED = 100;

/** The last whole quarter of an hour, and the present one. */
export const latestQuarters = (now: number): Period => ({ from: floorTo(now, QUARTER) - QUARTER, to: now });

const keyOf = ({ deviceId, privateIp, subscriber }: BusyAddress): string =>
  `${deviceId} ${privateIp} ${subscriber ?? ''}`;

export const aboutAddress = (address: BusyAddress, summary: string): Finding => ({
  key: keyOf(address),
  subject: address.privateIp,
  subscriber: address.subscriber,
  summary,
});

export const subscriberRate = rule({
  name: 'subscriber-rate',
  title: 'Unusual connection rate of a subscriber',
  about: 'A private address makes very many connections, and many times what it did in the day before.',
  severity: 'info',
  every: 5 * MINUTE,
  readsTraffic: true,
  thresholds: {
    connections: threshold('Connections in 15 minutes', 30_000, 1, 1e9),
    factor: threshold('Times its usual', 10, 1, 1000),
  },
  check: ({ connections: fewest, factor }, { now, read, firing }) =>
    read(async (manager) => {
      const wanted = { fewest, limit: ADDRESSES_EXAMINED };
      const findings: Finding[] = [];
      for (const address of await busiestAddresses(manager, latestQuarters(now), wanted)) {
        const { from } = latestQuarters(firing.get(keyOf(address)) ?? now);
        const usual = await usualConnections(manager, address, from);
        if (address.connections < factor * usual) continue;
        const against = usual === 0 ? 'and none in the day before' : `where ${count(usual)} is usual`;
        findings.push(
          aboutAddress(
            address,
            `It made ${some(address.connections, 'connection')} in 15 minutes, ${against}.`,
          ),
        );
      }
      return findings;
    }),
});

const lastHour = (now: number): Period => {
  const to = floorTo(now, QUARTER) + QUARTER;
  return { from: to - HOUR, to };
};

export const subscriberUsage = rule({
  name: 'subscriber-usage',
  title: 'Unusual usage',
  about: 'A subscriber moves very much data within an hour, and many times their average of the week before.',
  severity: 'info',
  every: 5 * MINUTE,
  readsTraffic: true,
  thresholds: {
    gigabytes: threshold('GB within an hour', 200, 1, 1e6),
    factor: threshold('Times their usual', 10, 1, 1000),
  },
  check: ({ gigabytes: least, factor }, { now, read, firing }) =>
    read(async (manager) => {
      const heaviest = (await usageByName(manager, lastHour(now), undefined)).entries
        .map(([name, upload, download]) => ({ name, bytes: upload + download }))
        .filter(({ name, bytes }) => name !== '' && bytes >= least * 1e9)
        .sort((a, b) => b.bytes - a.bytes)
        .slice(0, ADDRESSES_EXAMINED);
      const findings: Finding[] = [];
      for (const { name, bytes } of heaviest) {
        const { from } = lastHour(firing.get(name) ?? now);
        const [week] = await subscriberUsageSeries(manager, [from - 7 * DAY, from], name, undefined);
        const usual = week?.online ? ((week.upload + week.download) * HOUR) / week.online : 0;
        if (bytes < factor * usual) continue;
        const against = usual === 0 ? 'and nothing in the week before' : `where ${gigabytes(usual)} is usual`;
        findings.push({
          key: name,
          subject: 'A subscriber',
          subscriber: name,
          summary: `They used ${gigabytes(bytes)} within an hour, ${against}.`,
        });
      }
      return findings;
    }),
});
