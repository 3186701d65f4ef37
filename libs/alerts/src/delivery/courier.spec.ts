import { readFileSync, rmSync } from 'node:fs';
import net from 'node:net';
import { parseSettings, Vault } from '#libs/config';
import { until } from '#libs/harness';
import { makeCertificates } from '../../../../test/support/certificates';
import { connect } from './connect';
import { Courier } from './courier';
import {
  closeReceivers,
  HOST,
  listening,
  mailReceiver,
  syslogReceiver,
  webhookReceiver,
} from './receivers.fixtures';

afterAll(closeReceivers);

const SECRET = 'a secret of some length';
const vault = new Vault(parseSettings({ HB_SECRET_KEY: 'k'.repeat(32) }));
const never = new AbortController().signal;

const alert = {
  id: '0b6f1c52-6a0e-4f0b-9d55-3f1d1c7e8a21',
  rule: 'subscriber-usage',
  key: 'user00042',
  title: 'Unusual usage',
  severity: 'critical',
  subject: 'A subscriber',
  summary: 'They used 300 GB.',
  subscriber: 'user00042',
  page: null,
  firedAt: Date.parse('2026-03-04T14:05:09Z'),
  resolvedAt: Date.parse('2026-03-04T15:00:00Z'),
};
const events = [
  { type: 'fired', alert },
  { type: 'resolved', alert },
];

const send = (target, more = {}, signal = never) =>
  new Courier(vault).send({ target, sealedSecret: vault.seal(SECRET), ...more }, events, signal);
const webhook = (first, second?) => ({ kind: 'webhook', url: first.url, failoverUrl: second?.url ?? null });

describe('a webhook', () => {
  test('gets one batch, which the check in the manual accepts', async () => {
    const receiver = await webhookReceiver();
    expect(await send(webhook(receiver))).toBeNull();
    const [{ path, headers, body, events }, ...more] = receiver.requests;
    expect([path, more]).toEqual(['/hook?token=t0ken', []]);
    expect(events).toMatchObject([
      { id: `${alert.id}.fired`, at: '2026-03-04T14:05:09.000Z', alert: { resolvedAt: null } },
      { id: `${alert.id}.resolved`, at: '2026-03-04T15:00:00.000Z' },
    ]);
    const [, documented] = /```js\n([^`]*function isGenuine[^]*?)```/.exec(
      readFileSync('docs/alerts.md', 'utf8'),
    );
    const isGenuine = new Function('require', `${documented}; return isGenuine`)(require);
    expect(isGenuine(SECRET, headers, Buffer.from(body))).toBe(true);
    expect(isGenuine('another secret', headers, Buffer.from(body))).toBe(false);
    expect(isGenuine(SECRET, headers, Buffer.from(body.replace('300', '301')))).toBe(false);
    expect(isGenuine(SECRET, {}, Buffer.from(body))).toBe(false);
  });

  test('names a subscriber only if its channel may', async () => {
    const receiver = await webhookReceiver();
    for (const namesSubscribers of [false, true]) await send(webhook(receiver), { namesSubscribers });
    expect(receiver.requests.map(({ body }) => body.includes('user00042'))).toEqual([false, true]);
  });

  test('fails over only when the first URL fails, and says so without its token', async () => {
    const [first, second] = [await webhookReceiver(), await webhookReceiver()];
    await send(webhook(first, second));
    expect(second.requests).toEqual([]);
    first.status = 500;
    expect(await send(webhook(first, second))).toBe(`${new URL(first.url).origin}: it answered 500`);
    expect(second.taken).toHaveLength(2);
    second.status = 404;
    await expect(send(webhook(first, second))).rejects.toThrow(
      /answered 500; .* \(fail-over\): it answered 404/,
    );
  });

  test('follows no redirect', async () => {
    const [first, elsewhere] = [await webhookReceiver(), await webhookReceiver()];
    Object.assign(first, { status: 307, headers: { location: elsewhere.url } });
    await expect(send(webhook(first))).rejects.toThrow('redirects are not followed');
    expect(elsewhere.requests).toEqual([]);
  });

  test('that never answers is given up when HummingBird stops', async () => {
    const stopping = new AbortController();
    const port = await listening(net.createServer((socket) => socket.once('data', () => stopping.abort())));
    await expect(send(webhook({ url: `http://${HOST}:${port}/` }), {}, stopping.signal)).rejects.toThrow(
      'stopping',
    );
  });
});

test('a connection goes to the address that the guard saw, and the name is resolved once', async () => {
  const port = await listening(net.createServer());
  await listening(net.createServer(), '127.0.0.2', port);
  const resolve = jest.fn(async () => [{ address: '127.0.0.2' }]);
  const socket = await connect('localhost', port, never, resolve);
  expect([socket.remoteAddress, resolve.mock.calls.length]).toEqual(['127.0.0.2', 1]);
  socket.destroy();
});

describe('an e-mail', () => {
  const certificates = makeCertificates();
  afterAll(() => rmSync(certificates.directory, { recursive: true }));

  const email = (port, more = {}) => ({
    kind: 'email',
    host: HOST,
    port,
    security: 'none',
    username: null,
    from: 'hummingbird@example.org',
    to: ['noc@example.org'],
    ...more,
  });

  test('holds the batch, and a recipient that was refused is reported', async () => {
    const { port, mails } = await mailReceiver(certificates.pair('server'));
    expect(await send(email(port, { to: ['noc@example.org', 'gone@example.org'] }))).toMatch(
      /refused gone@example.org$/,
    );
    expect(mails).toMatchObject([{ to: ['noc@example.org'] }]);
    expect(mails[0].text).toContain(
      'Subject: [HummingBird] CRITICAL Unusual usage: A subscriber, and 1 more',
    );
    expect(mails[0].text).toContain('RESOLVED Unusual usage: A subscriber\r\nThey used 300 GB.');
    expect(mails[0].text).not.toContain('user00042');
  });

  test.each([
    ['offers no STARTTLS', { disabledCommands: ['STARTTLS'], allowInsecureAuth: true }, /STARTTLS/],
    ['has a certificate that is not trusted', {}, /certificate/],
  ])('and its password are kept from a server that %s', async (_, options, why) => {
    const onAuth = jest.fn();
    const { port, mails } = await mailReceiver({ ...certificates.pair('server'), ...options, onAuth });
    await expect(send(email(port, { security: 'starttls', username: 'noc' }))).rejects.toThrow(why);
    expect([mails, onAuth.mock.calls]).toEqual([[], []]);
  });
});

test.each(['udp', 'tcp'])('syslog over %s is a line of RFC 5424 for each event', async (transport) => {
  const receiver = await syslogReceiver(transport);
  await send({ kind: 'syslog', host: HOST, port: receiver.port, transport });
  await until('both lines', () => receiver.text.split('\n').length === 3);
  expect(receiver.text.replace(/Z \S+/g, 'Z host').split('\n')).toEqual([
    `<130>1 2026-03-04T14:05:09.000Z host hummingbird - subscriber-usage - CRITICAL Unusual usage: A subscriber. They used 300 GB. [${alert.id}]`,
    `<133>1 2026-03-04T15:00:00.000Z host hummingbird - subscriber-usage - RESOLVED Unusual usage: A subscriber. They used 300 GB. [${alert.id}]`,
    '',
  ]);
});
