import { spawn } from 'node:child_process';
import { appendFileSync, existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Client } from 'pg';
import { freePort, until } from '#libs/harness';
import { tlv } from '../libs/radius/src/packet.fixtures';
import { finished, Site } from './support/site';
import { asa, at, login, PUBLIC, T0 } from './support/wire';

const site = Site.forSuite({ HB_FILTER_PORTS: '53' });
const YEAR = 365 * 86_400;
const NAT = ['--device', '127.0.0.1', '--time-zone', 'UTC'];

let database;
beforeAll(async () => {
  database = new Client(site.instance.settings.DATABASE_URL);
  await database.connect();
});
afterAll(() => database?.end());

function file(name, content) {
  const path = join(site.instance.home, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}
const text = (lines) => `${lines.join('\n')}\n`;

/** All that a repeat must leave as it is. */
async function stored() {
  const count = (table) => `(SELECT count(*) FROM ${table}) AS ${table}`;
  const tables = [
    'connections',
    'connection_halves',
    'accounting_records',
    'sessions',
    'address_intervals',
    'devices',
  ];
  const { rows } = await database.query(`SELECT ${tables.map(count).join(', ')},
    (SELECT ARRAY[sum(complete), sum(halves), sum(bytes)]::text FROM connection_days) AS days,
    (SELECT ARRAY[count(*), sum(events), count(lag_ms)]::text FROM device_minutes) AS minutes,
    (SELECT sum(events) FROM device_totals) AS arrivals`);
  const range = new URLSearchParams({ from: at(-YEAR - 86_400), to: at(86_400) });
  return { ...rows[0], rollUps: (await site.instance.api(`/summaries/top-subscribers?${range}`)).items };
}

/** As FreeRADIUS writes it on a server at UTC+5. */
function detail(status, username, ip, id, seconds, lasted) {
  const [weekday, day, month, year, clock] = new Date((T0 + seconds + 5 * 3600) * 1000)
    .toUTCString()
    .split(/,? /);
  return `${weekday} ${month} ${day} ${clock} ${year}
\tAcct-Status-Type = ${status}
\tUser-Name = "${username}"
\tAcct-Session-Id = "${id}"
\tNAS-IP-Address = 192.0.2.1
\tFramed-IP-Address = ${ip}
\tAcct-Session-Time = ${lasted}
\tAcct-Input-Octets = ${lasted}
\tEvent-Timestamp = "${month} ${day} ${year} ${clock} PKT"
\tTimestamp = ${T0 + seconds}

`;
}

const local = (seconds) =>
  at(seconds + 5 * 3600)
    .slice(0, 19)
    .replace('T', ' ');
const RADACCT =
  'AcctSessionId;UserName;NASIPAddress;AcctStartTime;AcctStopTime;AcctSessionTime;AcctInputOctets;FramedIPAddress';

it("answers from last year's syslog, detail and radacct files, and a second import adds nothing", async () => {
  const old = -YEAR;
  const [built, teardown] = asa('100.64.0.1', 4001, old + 100, old + 200);
  file('old/nat.log.1.gz', gzipSync(text([built, 'sshd: hello', 'sshd: again'])));
  file(
    'old/nat.log',
    text([
      teardown,
      ...asa('100.64.0.2', 4002, old + 100, old + 200),
      ...asa('100.64.0.2', 4003, old + 100, old + 200, { destinationPort: 53 }),
      asa('100.64.0.2', 4004, old + 300, old + 400)[0],
    ]),
  );
  file(
    'old/radius/detail',
    detail('Start', 'amber', '100.64.0.1', 'a', old, 0) +
      detail('Stop', 'amber', '100.64.0.1', 'a', old + 900, 900),
  );
  file(
    'old/radacct.csv',
    `\ufeffSessions\r\n\r\n${RADACCT}\r\nb;björn;192.0.2.1;${local(old)};${local(old + 900)};900;5000000000;100.64.0.2\r\nc;x;192.0.2.1;soon;;;;\r\n`,
  );
  const logs = ['import', 'old/nat.log', 'old/nat.log.1.gz', ...NAT];
  const accounting = ['import', 'old/radius', 'old/radacct.csv', '--time-zone', 'Asia/Karachi'];

  const empty = await stored();
  expect((await site.run(...logs, '--dry-run')).stdout).toContain(
    'Total: 5 to store, 2 ignored, 2 unreadable.',
  );
  expect(await stored()).toEqual(empty);

  const first = await site.run(...logs, '--unreadable', 'unreadable.txt');
  expect(first).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Unreadable, lines 2-3: it is in no known'),
  });
  expect(readFileSync(join(site.instance.home, 'unreadable.txt'), 'utf8')).toMatch(
    /^old\/nat.log.1.gz:2: .*\n.*:3: .*\n$/,
  );
  expect((await site.run(...accounting)).stdout).toMatch(
    /Unreadable, line 5: acctstarttime[^]*Total: 3 stored, 0 ignored, 1 unreadable/,
  );

  expect(await site.lookup(4001, old + 150)).toMatchObject({
    candidates: [{ username: 'amber', certain: true }],
    warnings: [],
  });
  expect(await site.who(4002, old + 150)).toBe('identified björn');
  expect(await site.who(4003, old + 150)).toBe('none');
  expect(await site.who(4004, old + 350)).toBe('identified björn?');

  const once = await stored();
  expect(once).toMatchObject({
    connections: '2',
    connection_halves: '1',
    sessions: '2',
    rollUps: { length: 2 },
  });
  await Promise.all([site.run('import', 'old/nat.log.1.gz', ...NAT), site.run(...accounting)]);
  expect(await stored()).toEqual(once);
  const { items } = await site.instance.api('/audit?action=import.end');
  expect(items.map(({ resultCount }) => resultCount).sort()).toEqual([1, 3, 3, 5]);
});

it('adds nothing to what was received live', async () => {
  const lines = asa('100.64.1.1', 5001, 100, 200);
  const session = login('carol', '100.64.1.1', 0, { id: 'live' });
  await site.syslog(lines);
  await site.radius([session.start(), session.stop(900, tlv(42, 900), tlv(5, 7))], '127.0.0.2');
  const live = await stored();

  const piped = site.instance.spawn(['import', '-', ...NAT]);
  piped.stdin.end(gzipSync(text(lines)));
  const paths = [
    file(
      'live/detail',
      detail('Start', 'carol', '100.64.1.1', 'live', 0, 0) +
        detail('Stop', 'carol', '100.64.1.1', 'live', 900, 900),
    ),
    file('live/radacct.csv', text([RADACCT, `live;carol;192.0.2.1;${at(0)};${at(900)};900;900;100.64.1.1`])),
  ];
  const runs = await Promise.all([finished(piped), site.run('import', ...paths, '--device', '127.0.0.2')]);
  expect(runs.map(({ stdout }) => /Total: \d+/.exec(stdout)?.[0])).toEqual(['Total: 2', 'Total: 3']);
  expect(await stored()).toEqual(live);
});

const FREERADIUS = '/usr/sbin/freeradius';

(existsSync(FREERADIUS) ? it : it.skip)(
  'reads what FreeRADIUS writes, configured as the manual says',
  async () => {
    const manual = readFileSync(join(__dirname, '../docs/import.md'), 'utf8');
    const [, module, section] = /# mods-enabled\/detail\n([^]*?)# sites-enabled\/default\n([^]*?)```/.exec(
      manual,
    );
    const [home, port] = [join(site.instance.home, 'freeradius'), await freePort()];
    file(
      'freeradius/radiusd.conf',
      `radacctdir = ${home}/radacct\nlibdir = /usr/lib/freeradius\npidfile = ${home}/pid
    client local {\n ipaddr = 127.0.0.1\n secret = testing\n}
    modules {\n${module}}
    server default {\nlisten {\n type = acct\n ipaddr = 127.0.0.1\n port = ${port}\n}\n${section}}\n`,
    );
    const server = spawn(FREERADIUS, ['-f', '-l', 'stdout', '-d', home], { env: { TZ: 'Asia/Shanghai' } });
    let log = '';
    server.stdout.on('data', (chunk) => (log += chunk));
    try {
      await until('FreeRADIUS', () => log.includes('Ready to process') || server.exitCode !== null);
      expect(log).toContain('Ready to process');
      const client = spawn('radclient', [`127.0.0.1:${port}`, 'acct', 'testing']);
      client.stdin.end(
        `Acct-Status-Type = Stop, User-Name = "jo\\343o \\"q\\", x", Acct-Session-Id = "real",
      NAS-IP-Address = 192.0.2.1, Framed-IP-Address = 100.64.2.1, Delegated-IPv6-Prefix = 2001:db8:12:3400::/56,
      NAS-Port-Type = Ethernet, Acct-Session-Time = 900, Acct-Output-Octets = 5, Acct-Output-Gigawords = 1,
      Cisco-AVPair = "client-mac-address=0200.0000.0029", Event-Timestamp = ${T0 + 900}`.replaceAll('\n', ''),
      );
      expect((await finished(client)).status).toBe(0);
    } finally {
      server.kill();
    }
    file('freeradius/radacct/nat.log', text(asa('100.64.2.1', 8001, 100, 200)));
    const { stdout } = await site.run('import', join(home, 'radacct'), ...NAT);
    expect(stdout).toContain('Total: 3 stored, 0 ignored, 0 unreadable');
    expect(await site.who(8001, 150)).toBe('identified jo\\xe3o "q", x');
    const { rows } = await database.query(
      `SELECT ended, download_bytes, details ->> 'macAddress' AS mac FROM sessions WHERE session_id = 'real'`,
    );
    expect(rows).toEqual([
      { ended: new Date(at(900)), download_bytes: '4294967301', mac: '02:00:00:00:00:29' },
    ]);
  },
);

it('finds a port block in accounting that came through syslog', async () => {
  const pairs =
    `Acct-Status-Type = Stop, User-Name = "dana", Acct-Session-Id = "block", NAS-IP-Address = 192.0.2.1,
    Framed-IP-Address = 100.64.3.1, Huawei-NAT-Public-Address = ${PUBLIC}, Huawei-NAT-Start-Port = 9000,
    Huawei-NAT-End-Port = 9099`.replace(/\n +/g, ' ');
  const line = (status, seconds) =>
    `Mar  4 10:15:02 aaa radiusd[7]: hummingbird-accounting: ${pairs.replace('Stop', status)}, Acct-Session-Time = ${seconds}, Event-Timestamp = ${T0 + seconds}, Timestamp = ${T0 + seconds}, End = 1`;
  const { stdout } = await site.run(
    'import',
    file('linelog.log', text([line('Start', 0), line('Stop', 900)])),
  );
  expect(stdout).toContain('Total: 2 stored, 0 ignored, 0 unreadable');
  expect(await site.who(9050, 450)).toBe('identified dana');
});

it('leaves a gap where a line was damaged', async () => {
  const [built] = asa('100.64.1.1', 5009, 3000, 3100);
  await site.run('import', file('damaged.log', text([built.slice(0, -40)])), ...NAT);
  expect((await site.lookup(5009, 3000)).coverage.gaps).not.toEqual([]);
});

it('stops a file whose year is not known, and goes on with the next', async () => {
  const [built] = asa('100.64.1.1', 5002, 300, 400);
  const paths = [
    file('bare.log', text([built.replace(/ 20\d\d /, ' ')])),
    file('dated.log', text(asa('100.64.1.1', 5003, 300, 400))),
  ];
  const { status, stdout } = await site.run('import', ...paths, ...NAT);
  expect([status, stdout]).toEqual([
    1,
    expect.stringContaining('Stopped at line 1. The time names no year. Give --year'),
  ]);
  expect([await site.who(5002, 350), await site.who(5003, 350)]).toEqual(['none', 'identified carol']);
});

it('follows a file through both kinds of rotation, and takes up after being killed', async () => {
  const found = (port) =>
    until(`port ${port}`, async () => (await site.who(port, 550)) === 'identified carol');
  const [a, b, c, d] = [6001, 6002, 6003, 6004].map((port) => text(asa('100.64.1.1', port, 500, 600)));
  const before = Number((await stored()).connections);
  const path = file('growing.log', a + b.slice(0, 150));
  const killed = site.instance.spawn(['import', '--follow', path, ...NAT]);
  await found(6001).finally(() => killed.kill('SIGKILL'));

  const child = site.instance.spawn(['import', '--follow', path, ...NAT]);
  const result = finished(child);
  try {
    appendFileSync(path, b.slice(150));
    await found(6002);
    renameSync(path, `${path}.1`);
    writeFileSync(path, c);
    await found(6003);
    writeFileSync(path, d);
    await found(6004);
  } finally {
    child.kill('SIGTERM');
  }
  expect(await result).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Total: 8 stored, 0 ignored, 0 unreadable'),
  });
  expect(Number((await stored()).connections)).toBe(before + 4);
});

it('keeps destinations out when the setting says so', async () => {
  await site.instance.call('PATCH', '/settings', { body: { storeDestinations: false } });
  await site.run('import', file('private.log', text(asa('100.64.1.1', 7001, 700, 800))), ...NAT);
  const { rows } = await database.query(
    'SELECT destination_ip FROM connections WHERE public_ip = $1 AND public_port = 7001',
    [PUBLIC],
  );
  expect(rows).toEqual([{ destination_ip: null }]);
});
