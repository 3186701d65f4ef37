// FreeRADIUS's radclient and util-linux's logger, which share no code with HummingBird.
import { spawn, spawnSync } from 'node:child_process';
import { until } from '#libs/harness';
import { SECRET } from '../libs/radius/src/packet.fixtures';
import { finished, Site } from './support/site';
import { asa, at, PUBLIC, T0 } from './support/wire';

const site = Site.forSuite();

/** `npm test` installs these where it can, and under CI refuses to run without them. */
const using = (program) => (spawnSync(program, ['-h']).error ? describe.skip : describe);

using('radclient')('radclient', () => {
  async function radclient(attributes, { command = 'acct', secret = SECRET, seconds = '20' } = {}) {
    const server = `127.0.0.1:${site.instance.settings.HB_RADIUS_PORT}`;
    const child = spawn('radclient', ['-x', '-r', '1', '-t', seconds, server, command, secret]);
    child.stdin.end(
      Object.entries(attributes)
        .flatMap(([name, values]) => [values].flat().map((value) => `${name} = ${value}\n`))
        .join(''),
    );
    const { status, stdout } = await finished(child);
    await site.settled();
    return { answered: status === 0, reply: stdout.split('Received ')[1] };
  }

  const session = (name, status, seconds, more = {}) => ({
    'Acct-Status-Type': status,
    'User-Name': `"${name}"`,
    'Acct-Session-Id': `"id-${name}"`,
    'NAS-IP-Address': '192.0.2.1',
    'Event-Timestamp': T0 + seconds,
    'Acct-Session-Time': seconds,
    ...more,
  });

  test('Start, Interim-Update and Stop make one session, with gigawords', async () => {
    const line = {
      'Framed-IP-Address': '100.64.0.1',
      'Calling-Station-Id': '"AA-BB-CC-00-11-22"',
      'NAS-Port-Type': 'Ethernet',
    };
    const usage = { 'Acct-Input-Octets': 1000, 'Acct-Output-Octets': 5, 'Acct-Output-Gigawords': 2 };
    expect(await radclient(session('amber', 'Start', 0, line))).toMatchObject({ answered: true });
    await radclient(session('amber', 'Interim-Update', 600, usage));
    expect(await site.sessions({ username: 'amber' })).toMatchObject([
      {
        macAddress: 'aa:bb:cc:00:11:22',
        privateIp: '100.64.0.1',
        ended: null,
        uploadBytes: 1000,
        downloadBytes: 2 * 2 ** 32 + 5,
      },
    ]);
    await radclient(session('amber', 'Stop', 900, { 'Acct-Terminate-Cause': 'Lost-Carrier' }));
    expect(await site.sessions({ username: 'amber' })).toMatchObject([
      { started: at(0), ended: at(900), uploadBytes: 1000, terminateCause: 'Lost-Carrier' },
    ]);
  });

  test('IPv6 prefixes are held by their session', async () => {
    const prefixes = {
      'Framed-IPv6-Prefix': '2001:db8:0:7::/64',
      'Delegated-IPv6-Prefix': '2001:db8:12:3400::/56',
    };
    await radclient(session('basil', 'Stop', 900, prefixes));
    for (const ip of ['2001:db8:0:7::5', '2001:db8:12:34aa::1'])
      expect(await site.who(null, 5, { ip })).toBe('identified basil');
  });

  test('Proxy-State comes back in order, and a Message-Authenticator is accepted', async () => {
    const more = { 'Proxy-State': ['0x01ff', '0x00'], 'Message-Authenticator': '0x00' };
    const { answered, reply } = await radclient(session('cedar', 'Start', 0, more));
    expect([answered, reply.match(/Proxy-State = \w+/g)]).toEqual([
      true,
      ['Proxy-State = 0x01ff', 'Proxy-State = 0x00'],
    ]);
  });

  test('Status-Server is answered', async () => {
    const { reply } = await radclient({ 'Message-Authenticator': '0x00' }, { command: 'status' });
    expect(reply).toMatch(/^Accounting-Response/);
  });

  test.each(['On', 'Off'])('Accounting-%s ends the sessions of its NAS', async (state) => {
    const nas = { 'NAS-IP-Address': state === 'On' ? '192.0.2.7' : '192.0.2.8' };
    await radclient(session(state, 'Start', 0, nas));
    await radclient({ 'Acct-Status-Type': `Accounting-${state}`, 'Event-Timestamp': T0 + 50, ...nas });
    expect(await site.sessions({ username: state })).toMatchObject([{ ended: at(50) }]);
  });

  test('a wrong secret gets no answer, is counted, and stores nothing', async () => {
    expect(await radclient(session('forged', 'Start', 0), { secret: 'wrong', seconds: '1' })).toMatchObject({
      answered: false,
    });
    const refused = async () => (await site.status()).radius.reasons['rejected.wrong-secret'];
    expect(await until('the count', refused)).toBe(1);
    expect(await site.sessions({ username: 'forged' })).toEqual([]);
  });
});

using('logger')('logger', () => {
  async function logger(flags, message) {
    const server = [
      '--server',
      '127.0.0.1',
      '--port',
      String(site.instance.settings.HB_SYSLOG_PORT),
      '--size',
      '60000',
    ];
    const child = spawn('logger', [...server, ...flags.split(' '), '--', message], {
      env: { ...process.env, TZ: 'UTC' },
    });
    expect(await finished(child)).toMatchObject({ status: 0 });
    await site.settled(1);
  }

  test.each([
    [3001, '--udp --rfc3164'],
    [3002, '--udp --rfc5424'],
    [3003, '--tcp --rfc3164'],
    [3004, '--tcp --rfc5424'],
    [3005, '--tcp --octet-count --rfc3164'],
    [3006, '--tcp --octet-count --rfc5424=notq'],
  ])('port %d: %s, wrapped round a line with its own header', async (publicPort, flags) => {
    for (const line of asa('100.64.0.9', publicPort, 100, 200))
      await logger(flags, line.replace('<166>', ''));
    expect(await site.connections({ publicPort })).toMatchObject([
      { started: at(100), ended: at(200), bytes: 4321 },
    ]);
  });

  test.each([
    [3007, '--udp --rfc3164'],
    [3008, '--tcp --octet-count --rfc5424'],
  ])("port %d: %s, with the tag as its own and logger's time", async (publicPort, flags) => {
    const sent = Date.now() - 1000;
    const body = `Teardown dynamic UDP translation from inside:100.64.0.9/5000 to outside:${PUBLIC}/${publicPort} duration 0:00:30`;
    await logger(`${flags} --tag %ASA-6-305012`, body);
    const [{ ended, timeSource }] = await site.connections({ publicPort });
    expect([timeSource, Date.parse(ended) >= sent, Date.parse(ended) <= Date.now()]).toEqual([
      'device',
      true,
      true,
    ]);
  });
});
