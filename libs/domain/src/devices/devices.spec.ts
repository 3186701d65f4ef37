import { t } from '../time/time.fixtures';
import { DEFAULT_REALM, realmAt } from './device';
import { DeviceActivity } from './device-activity';
import { SAMPLE_BYTES, Samples, SAMPLES_PER_CAUSE } from './sample';

test('a device is in the realm that it had last been moved to', () => {
  const device = {
    realms: [
      { realmId: 2, since: 100 },
      { realmId: 3, since: 200 },
    ],
  };
  expect([99, 100, 199, 200].map((at) => realmAt(device, at))).toEqual([DEFAULT_REALM, 2, 2, 3]);
});

test('activity adds up by device and minute, and keeps the shortest lag', () => {
  const activity = new DeviceActivity();
  activity.count(1, t(59), 'events', 2);
  activity.noteLag(1, t(1), 300);
  activity.add({ deviceId: 1, minute: t(0), events: 1, filtered: 4, unparsed: 0, lag: 700 });
  activity.count(1, t(60), 'unparsed');
  expect(activity.minutes()).toEqual([
    { deviceId: 1, minute: t(0), events: 3, filtered: 4, unparsed: 0, lag: 300 },
    { deviceId: 1, minute: t(60), events: 0, filtered: 0, unparsed: 1, lag: null },
  ]);
});

describe('samples', () => {
  test('of one fault are bounded, and do not hide another', () => {
    const samples = new Samples('syslog');
    for (let count = 0; count < 500; count++) samples.add('192.0.2.1', 0, 'unreadable', '', 'x'.repeat(5000));
    samples.add('192.0.2.1', 0, 'too-long', '', 'a\0\xe3');
    expect(samples.kept).toHaveLength(SAMPLES_PER_CAUSE + 1);
    expect(samples.kept[0].content).toHaveLength(SAMPLE_BYTES);
    expect(samples.kept.at(-1).content).toBe('a\\x00\\xe3');
  });

  test('of RADIUS packets are hexadecimal', () => {
    const samples = new Samples('radius');
    samples.add('192.0.2.1', 0, 'truncated', '', Buffer.from([4, 0, 255]));
    expect(samples.kept).toMatchObject([{ content: '0400ff' }]);
  });
});
