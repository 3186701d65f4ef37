// Real rsyslog and syslog-ng, with the configurations of docs/relays.md. Only addresses, ports and paths are changed.
import { spawn, spawnSync } from 'node:child_process';
import dgram from 'node:dgram';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import net from 'node:net';
import tls from 'node:tls';
import { freePort, until } from '#libs/harness';
import { documented, makeCertificates } from './support/certificates';
import { Site } from './support/site';
import { asa, PUBLIC, stay } from './support/wire';

const HOST = '127.0.0.1';
const { directory, file, run, pair, revoke } = makeCertificates();
const settings = {
  HB_SYSLOG_TLS_CERT: file('server.pem'),
  HB_SYSLOG_TLS_KEY: file('server.key'),
  HB_SYSLOG_TLS_CA: file('ca.pem'),
  HB_SYSLOG_TLS_CRL: file('ca.crl'),
  HB_SYSLOG_TLS_NAMES: '*.example.net',
};
const site = Site.forSuite(settings);
afterAll(() => rmSync(directory, { recursive: true }));

beforeAll(async () => {
  expect((await site.run('devices', 'set', HOST, '--name', 'relay1', '--relay', 'yes')).status).toBe(0);
  await site.radius([stay('amber', '100.64.0.1', 0, 9000)], '127.0.0.9');
});

const RELAYS = [
  {
    program: 'rsyslogd',
    title: '/etc/rsyslog.d/hummingbird.conf',
    needs: 'rsyslogd -v && find /usr/lib* -maxdepth 3 -name lmnsd_gtls.so | grep .',
    before: '',
    args: (home) => ['-n', '-f', `${home}/conf`, '-i', `${home}/pid`],
  },
  {
    program: 'syslog-ng',
    title: '/etc/syslog-ng/conf.d/hummingbird.conf',
    needs: 'syslog-ng --version',
    before: '@version: 3.38\n',
    args: (home) => [
      '-F',
      '--no-caps',
      '-f',
      `${home}/conf`,
      '-p',
      `${home}/pid`,
      '-R',
      `${home}/state`,
      '-c',
      `${home}/ctl`,
    ],
  },
];

async function startRelay({ program, title, before, args }, secure) {
  const { HB_SYSLOG_PORT, HB_SYSLOG_TLS_PORT } = site.instance.settings;
  const [home, port] = [mkdtempSync(file('relay-')), await freePort()];
  const text = documented(title)
    .replace(/^.*# TLS\n/gm, (line) => (secure ? line : ''))
    .replace(/192\.0\.2\.\d+/g, HOST)
    .replace(/\b6?514\b/g, (given) =>
      String(given === '514' ? port : secure ? HB_SYSLOG_TLS_PORT : HB_SYSLOG_PORT),
    )
    .replaceAll('/etc/hummingbird', directory)
    .replace(/\/var\/(?:spool|lib)\/[\w-]+/g, home);
  writeFileSync(`${home}/conf`, before + text);
  const child = spawn(program, args(home), { stdio: ['ignore', 'ignore', 'inherit'] });
  const ended = once(child, 'exit');
  const bound = (table) =>
    readFileSync(`/proc/net/${table}`, 'latin1').includes(
      `:${port.toString(16).toUpperCase().padStart(4, '0')} `,
    );
  await until(`${program} to listen`, () => bound('tcp') && bound('udp'));
  return { port, stop: () => child.kill() && ended };
}

async function datagram(text, port, from) {
  const socket = dgram.createSocket('udp4').bind(0, from);
  await new Promise((sent) => socket.send(text, port, HOST, sent));
  socket.close();
}

const deviceOf = async (port) =>
  (
    await site.instance.sql(
      `SELECT hostname FROM connections JOIN device_sources USING (device_id) WHERE public_port = $1`,
      [port],
    )
  ).map(({ hostname }) => hostname);

let nextPort = 7000;

for (const relay of RELAYS) {
  const installed = spawnSync('sh', ['-c', relay.needs]).status === 0;
  (installed ? test : test.skip).each(['TLS', 'TCP'])(
    `through ${relay.program} and %s, lines keep their device and their time`,
    async (transport) => {
      const { port, stop } = await startRelay(relay, transport === 'TLS');
      const [a, b, c] = Array.from({ length: 3 }, () => nextPort++);
      const claiming = (line) => line.replace(/: %ASA/, ' firewall : %ASA');
      const headless = (line) => line.slice(line.indexOf('%ASA'));
      try {
        // Two devices that claim one name: one sends two lines in a datagram, the other uses TCP.
        await datagram(asa('100.64.0.1', a, 100, 200).map(claiming).join('\n'), port, '127.0.0.2');
        const socket = net.connect({ host: HOST, port, localAddress: '127.0.0.3' });
        await once(
          socket.resume().end(`${asa('100.64.0.1', b, 100, 200).map(claiming).join('\n')}\n`),
          'close',
        );
        for (const line of asa('100.64.0.1', c, 100, 100)) await datagram(headless(line), port, '127.0.0.4');
        expect((await site.settled(6)).syslog).toMatchObject({ unparsed: 0, rejected: 0 });
      } finally {
        await stop();
      }
      expect([await deviceOf(a), await deviceOf(b), await deviceOf(c)]).toEqual([
        ['127.0.0.2'],
        ['127.0.0.3'],
        ['127.0.0.4'],
      ]);
      for (const each of [a, b]) expect(await site.who(each, 150)).toBe('identified amber');
      // The relay's time is the only one that the third has, and it is not taken for a mere arrival.
      const { verdict, warnings } = await site.instance.api('/lookups', {
        ip: PUBLIC,
        port: c,
        time: new Date().toISOString(),
        toleranceSeconds: 60,
      });
      expect([verdict, warnings.map(({ code }) => code)]).toEqual([
        expect.not.stringMatching('none'),
        expect.not.arrayContaining(['time-of-arrival']),
      ]);
    },
  );
}

describe('a device that speaks TLS itself', () => {
  async function connect(name) {
    const socket = tls.connect({
      socket: net.connect({
        host: HOST,
        port: site.instance.settings.HB_SYSLOG_TLS_PORT,
        localAddress: '127.0.0.7',
      }),
      host: HOST,
      ca: readFileSync(file('ca.pem')),
      ...pair(name),
    });
    await once(
      socket.resume().on('error', () => undefined),
      'secureConnect',
    );
    return socket;
  }
  const framed = (port) =>
    asa('100.64.0.1', port, 100, 200)
      .map((line) => `${line.length} ${line}`)
      .join('');

  test('is cut off when its certificate is revoked, and then refused; another stays', async () => {
    const [revoked, other] = [await connect('relay2'), await connect('relay')];
    revoked.write(framed(8000));
    await site.settled(2);
    expect(await site.who(8000, 150)).toBe('identified amber');
    revoke('relay2');
    await until('the revoked connection to end', () => revoked.destroyed);
    (await connect('relay2')).end(framed(8001));
    other.end(framed(8002));
    expect((await site.settled(3)).syslog.reasons).toEqual({ 'rejected.tls': 1 });
    expect([await site.who(8001, 150), await site.who(8002, 150)]).toEqual(['none', 'identified amber']);
    const sampled = () =>
      site.instance.sql(`SELECT detail FROM samples WHERE reason = 'tls' AND source = '127.0.0.7'`);
    expect(await until('a sample', async () => (await sampled())[0]?.detail)).toMatch(
      /CN=relay2.example.net.*CERT_REVOKED/,
    );
  });

  test('meets a renewed certificate with no restart', async () => {
    run(
      documented('certificates.sh')
        .replace(/^openssl.*\n/m, '')
        .replace(/^issue relay.*\n/m, '')
        .replace('192.0.2.50', `${HOST},DNS:renewed.example.net`),
    );
    await until('the renewed certificate', async () => {
      const socket = await connect('relay');
      const { subjectaltname } = socket.getPeerCertificate();
      socket.end();
      return subjectaltname.includes('renewed');
    });
  });
});
