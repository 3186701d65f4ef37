import { once } from 'node:events';
import net from 'node:net';
import { metricsListener, parseSettings, USUAL_METRICS_PORT } from '#libs/config';
import { Samples } from '#libs/domain';
import { impatient } from '../within';
import { countBadInput, MOST_SENDERS_NAMED } from './bad-input';
import { collectMetrics, renderMetrics, reportMetrics } from './registry';
import { serveMetrics } from './server';

const served = async () => renderMetrics(await collectMetrics('api'));

test('a flood from many senders is counted in full, in a bounded number of series', async () => {
  for (let batch = 0; batch < 3; batch++) {
    const samples = new Samples('syslog');
    for (let sender = 0; sender < 250; sender++)
      for (let line = 0; line < 30; line++) samples.add(`10.0.${batch}.${sender}`, 0, 'unreadable', '', '');
    countBadInput('syslog', samples);
  }
  const counts = (await served()).match(/(?<=^hummingbird_bad_input_total.* )\d+$/gm).map(Number);
  expect(counts).toHaveLength(MOST_SENDERS_NAMED + 1);
  expect(counts.reduce((a, b) => a + b)).toBe(3 * 250 * 30);
});

test('a label stays text, and what cannot be read is left out instead of going stale', async () => {
  let name = 'a"} 9\nforged 1\\';
  reportMetrics(
    () => name ?? Promise.reject(new Error('away')),
    [{ name: 'named', help: 'A name.', of: (device) => [[{ device }, 1]] }],
  );
  expect(await served()).toContain('\nnamed{app="api",device="a\\"} 9\\nforged 1\\\\"} 1\n');
  name = undefined;
  expect(await served()).not.toContain('named');
});

test('questions to a frozen server do not pile up', async () => {
  const work = jest.fn(() => new Promise(() => undefined));
  const ask = impatient(1, work);
  expect([await ask(), await ask()]).toEqual([undefined, undefined]);
  expect(work).toHaveBeenCalledTimes(1);
});

test('the usual port is given up if it is taken, unless it was chosen', async () => {
  const holder = net.createServer().listen(USUAL_METRICS_PORT, '127.0.0.1');
  // If another program has it, it is taken all the same.
  await once(holder, 'listening').catch(() => undefined);
  const monitored = { metrics: async () => [], obstacles: async () => [] };
  try {
    expect(await serveMetrics(parseSettings({}), monitored)).toBeNull();
    await expect(serveMetrics(parseSettings({ HB_METRICS_PORT: '9464' }), monitored)).rejects.toThrow(
      'set HB_METRICS_PORT to a free port',
    );
  } finally {
    holder.close();
  }
});

test('the port may be turned off, and gives way to another listener of the same instance', () => {
  expect(metricsListener(parseSettings({}))).toMatchObject({ host: '127.0.0.1', port: 9464 });
  expect(metricsListener(parseSettings({ HB_METRICS_PORT: 'none' }))).toBeNull();
  expect(metricsListener(parseSettings({ HB_HTTP_PORT: '9464' }))).toBeNull();
  expect(() => parseSettings({ HB_METRICS_PORT: '0' })).toThrow('from 1 to 65535, or none (it is "0")');
});
