// Rules on what the devices send.
import {
  arrivalRhythms,
  clockOffsets,
  connectionsAgainstPast,
  type DeviceList,
  isListed,
  lastSeenTimes,
  lossesSince,
  unattributedIn,
  unparsedIn,
  wrongSecretsSince,
} from '#libs/database';
import {
  DAY,
  type Finding,
  floorTo,
  HOUR,
  inForce,
  MINUTE,
  offsetOf,
  QUARTER,
  SAMPLES_PER_CAUSE,
  SECOND,
} from '#libs/domain';
import { rule, threshold, withinMinutes } from './rule';
import { count, duration, moment, percent, some } from './words';

const aboutDevice = (devices: DeviceList, id: number, summary: string): Finding => ({
  key: String(id),
  subject: devices.label(id),
  summary,
  page: `/devices?id=${id}`,
});

const FEWEST_BUSY_MINUTES = 10;
const PAUSES_TO_SILENCE = 3;
/** A device that is still heard so long after it fell silent has changed its ways, as from syslog to flows. */
const CHANGED_AFTER = 7 * DAY;

export const deviceSilent = rule({
  name: 'device-silent',
  title: 'Device silent',
  about: 'A device that was sending steadily has sent nothing, for much longer than it used to pause.',
  severity: 'critical',
  every: MINUTE,
  readsTraffic: true,
  thresholds: {
    minutes: threshold('Minutes without NAT logs', 10, 2, 1440),
    radiusMinutes: threshold('Minutes without accounting', 30, 2, 1440),
  },
  async check({ minutes, radiusMinutes }, { now, read, devices, pipeline, firing }) {
    // Its messages may be in the backlog.
    if (pipeline.behind) return [];
    const heardUpTo = pipeline.backlog.since ?? now;
    const [lastSeen, rhythms] = [await read(lastSeenTimes), await read(arrivalRhythms)];
    return rhythms.flatMap(({ deviceId, channel, lastMinute, busyMinutes, usualPause }) => {
      const [device, since, key] = [devices.withId(deviceId), lastMinute + MINUTE, `${deviceId} ${channel}`];
      if (!device || !isListed(device, lastSeen)) return [];
      if ((lastSeen.get(deviceId) ?? 0) - Math.min(since, firing.get(key) ?? since) > CHANGED_AFTER)
        return [];
      const what = { syslog: 'syslog', radius: 'accounting', flow: 'flows' }[channel];
      const found = (summary: string): Finding => ({ ...aboutDevice(devices, deviceId, summary), key });
      // A few lines after hours of silence must not resolve it: the device would be too quiet ever to fire again.
      if (busyMinutes < FEWEST_BUSY_MINUTES)
        return firing.has(key) ? found(`It has sent ${what} again, but not steadily.`) : [];
      const allowed = (channel === 'radius' ? radiusMinutes : minutes) * MINUTE;
      if (heardUpTo - since < Math.max(allowed, PAUSES_TO_SILENCE * usualPause)) return [];
      return found(`It has sent no ${what} since ${moment(since)}.`);
    });
  },
});

export const packetLoss = rule({
  name: 'packet-loss',
  title: 'Messages lost',
  about: 'Messages of a device were dropped, or are missing from its numbering. Its logs have a gap.',
  severity: 'critical',
  every: MINUTE,
  readsTraffic: true,
  thresholds: { messages: threshold('Messages lost', 1, 1, 1e9), minutes: withinMinutes(15) },
  async check({ messages, minutes }, { read, devices, since }) {
    const from = floorTo(since(minutes), MINUTE);
    return (await read((manager) => lossesSince(manager, from)))
      .filter(({ lost }) => lost >= messages)
      .map(({ deviceId, lost }) => ({
        ...aboutDevice(devices, deviceId, `Lost since ${moment(from)}: about ${some(lost, 'message')}.`),
        page: '/coverage',
      }));
  },
});

// A jump is measured from before its alert fired. Otherwise the trouble would become the usual, and so resolve.

export const unparsedLines = rule({
  name: 'unparsed-lines',
  title: 'Jump in unparsed lines',
  about: 'A larger share of a device’s messages cannot be read than in the day before.',
  severity: 'warning',
  every: MINUTE,
  readsTraffic: true,
  thresholds: {
    points: threshold('Rise in percentage points', 5, 1, 100),
    lines: threshold('Unparsed lines', 100, 1, 1e9),
    minutes: withinMinutes(10),
  },
  check: ({ points, lines, minutes }, { now, read, devices, firing }) =>
    read(async (manager) => {
      const startOf = (end: number): number => floorTo(end - minutes * MINUTE, MINUTE);
      const periods = devices.all.map(({ id }) => ({ deviceId: id, from: startOf(now), to: now + HOUR }));
      const suspects = (await unparsedIn(manager, periods)).filter(({ unparsed }) => unparsed >= lines);
      const earlier = await unparsedIn(
        manager,
        suspects.map(({ deviceId }) => {
          const to = startOf(firing.get(String(deviceId)) ?? now);
          return { deviceId, from: to - DAY, to };
        }),
      );
      return suspects.flatMap(({ deviceId, unparsed, messages }) => {
        const before = earlier.find((each) => each.deviceId === deviceId);
        const [share, usual] = [unparsed / messages, before ? before.unparsed / before.messages : 0];
        if (share - usual < points / 100) return [];
        return aboutDevice(
          devices,
          deviceId,
          `${count(unparsed)} of its last ${count(messages)} messages could not be read: ${percent(share)}, against ${percent(usual)} before.`,
        );
      });
    }),
});

export const unattributedConnections = rule({
  name: 'unattributed-connections',
  title: 'Jump in unattributed connections',
  about: 'More of a device’s connections come from addresses that no session holds than an hour before.',
  severity: 'critical',
  every: 5 * MINUTE,
  readsTraffic: true,
  thresholds: {
    points: threshold('Rise in percentage points', 10, 1, 100),
    connections: threshold('Unattributed connections', 100, 1, 1e9),
  },
  async check({ points, connections: fewest }, { now, read, devices, firing }) {
    const sampleAt = (at: number): ReturnType<typeof unattributedIn> =>
      read((manager) => unattributedIn(manager, { from: floorTo(at, QUARTER) - QUARTER, to: at }));
    const earlier = new Map<number, Awaited<ReturnType<typeof sampleAt>>>();
    const findings: Finding[] = [];
    for (const { deviceId, connections, unattributed } of await sampleAt(now)) {
      if (unattributed < fewest) continue;
      const then = (firing.get(String(deviceId)) ?? now) - HOUR;
      earlier.set(then, earlier.get(then) ?? (await sampleAt(then)));
      // With nothing to compare, as when accounting is still to be set up, there is no jump.
      const before = earlier.get(then)?.find((each) => each.deviceId === deviceId);
      const [share, usual] = [unattributed / connections, before && before.unattributed / before.connections];
      if (usual === undefined || share - usual < points / 100) continue;
      const summary = `No session accounts for ${percent(share)} of its connections, against ${percent(usual)} before. Accounting may be missing.`;
      findings.push(aboutDevice(devices, deviceId, summary));
    }
    return findings;
  },
});

export const clockDrift = rule({
  name: 'clock-drift',
  title: 'Clock drift',
  about: 'A device’s clock or zone has been steadily wrong for three minutes, beyond any correction entered.',
  severity: 'warning',
  every: MINUTE,
  readsTraffic: true,
  thresholds: { seconds: threshold('Seconds off', 5, 2, 86_400) },
  async check({ seconds }, { now, read, devices }) {
    const ids = devices.all.filter(({ clock }) => clock === 'device').map(({ id }) => id);
    return [...(await read((manager) => clockOffsets(manager, ids, now)))].flatMap(([id, measured]) => {
      const correction = devices.withId(id)?.clockCorrections.find((each) => inForce(each, now));
      const offset = measured - (correction ? offsetOf(correction) : 0);
      if (Math.abs(offset) <= seconds * SECOND) return [];
      const way = `${duration(Math.abs(offset))} ${offset > 0 ? 'ahead' : 'behind'}`;
      return aboutDevice(devices, id, `Its clock is ${way}${correction ? ', after its correction' : ''}.`);
    });
  },
});

export const radiusSecret = rule({
  name: 'radius-secret',
  title: 'Wrong RADIUS secret',
  about: 'A known sender signs its accounting with another secret, so none of it is stored.',
  severity: 'critical',
  every: MINUTE,
  readsTraffic: true,
  thresholds: { packets: threshold('Packets', 3, 1, SAMPLES_PER_CAUSE), minutes: withinMinutes(15) },
  async check({ packets: fewest, minutes }, { read, devices, since }) {
    return (await read((manager) => wrongSecretsSince(manager, since(minutes))))
      .filter(({ packets }) => packets >= fewest)
      .map(({ source, packets }) => {
        const device = devices.sendingFrom(source);
        const summary = `${packets < SAMPLES_PER_CAUSE ? '' : 'At least '}${some(packets, 'packet')} from ${source} had the wrong secret.`;
        return {
          ...(device
            ? aboutDevice(devices, device.id, summary)
            : { subject: source, summary, page: '/devices' }),
          key: source,
        };
      });
  },
});

/** The latest minutes are still being stored. */
const SETTLING = 2 * MINUTE;

export const deviceRate = rule({
  name: 'device-rate',
  title: 'Unusual connection rate of a device',
  about: 'A device logs far more or far fewer connections than at this time a day and a week ago.',
  severity: 'warning',
  every: 5 * MINUTE,
  readsTraffic: true,
  thresholds: {
    factor: threshold('Times more or fewer', 3, 2, 1000),
    connections: threshold('Difference in 15 minutes', 10_000, 1, 1e9),
  },
  async check({ factor, connections: difference }, { now, read, devices, pipeline }) {
    if (pipeline.behind) return [];
    const to = floorTo(Math.min(now - SETTLING, pipeline.backlog.since ?? now), MINUTE);
    const rates = await read((manager) => connectionsAgainstPast(manager, { from: to - QUARTER, to }));
    const isFar = (more: number, fewer: number): boolean =>
      more >= factor * fewer && more - fewer >= difference;
    return rates.flatMap(({ deviceId, connections, past, messages }) => {
      if (past.length === 0) return [];
      const [most, least] = [Math.max(...past), Math.min(...past)];
      // No message at all is for the rule on silence. The usual many, with no connection, are opens that wait in Redis.
      if (connections === 0 && (messages === 0 || !isFar(least, messages))) return [];
      const usual = isFar(connections, most) ? most : isFar(least, connections) ? least : null;
      if (usual === null) return [];
      const summary = `It logged ${some(connections, 'connection')} in 15 minutes, where ${count(usual)} is usual at this time.`;
      return aboutDevice(devices, deviceId, summary);
    });
  },
});
