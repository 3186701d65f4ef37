import { readFileSync } from 'node:fs';
import { Site } from './support/site';
import { asa, at, login, PUBLIC, stay, T0 } from './support/wire';

const site = Site.forSuite();
const send = (route, options = {}) => fetch(`${site.instance.url}${route}`, options);
const signIn = (body) =>
  send('/api/v1/auth/login', {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: typeof body === 'string' ? body : JSON.stringify(body),
  });
const admin = () => ({ username: 'admin', password: site.instance.settings.HB_ADMIN_PASSWORD });

async function problem(pending) {
  const response = await pending;
  const body = await response.json();
  expect(response.headers.get('content-type')).toMatch(/^application\/problem\+json/);
  expect(body).toMatchObject({ type: 'about:blank', status: response.status, title: expect.any(String) });
  return `${body.status} ${body.detail}`;
}

beforeAll(async () => {
  await site.radius([
    stay('Amber', '100.64.0.1', 0, 9000),
    stay('basil', '100.64.1.1', 0, 400),
    login('cedar', '100.64.1.1', 500).start(),
  ]);
  await site.syslog([
    ...Array.from({ length: 250 }, (_, index) =>
      asa('100.64.0.1', 5000 + index, 100, 110 + (index % 3)),
    ).flat(),
    ...asa('100.64.1.1', 6000, 200, 300, {
      protocol: 17,
      destinationIp: '198.51.100.5',
      destinationPort: 123,
    }),
    ...asa('100.64.1.1', 6001, 600, 700, { publicIp: '203.0.113.200' }),
  ]);
});

describe('access', () => {
  test('a token works in the header alone, until it is signed out or expires', async () => {
    const newToken = async () => (await (await signIn(admin())).json()).accessToken;
    const status = async (token) =>
      (await send('/api/v1/status', { headers: { authorization: `Bearer ${token}` } })).status;
    const [first, second] = [await newToken(), await newToken()];
    expect((await send(`/api/v1/status?access_token=${first}`)).status).toBe(401);
    expect(
      (await send('/api/v1/auth/logout', { method: 'POST', headers: { authorization: `Bearer ${first}` } }))
        .status,
    ).toBe(204);
    expect([await status(first), await status(second)]).toEqual([401, 200]);
    await site.instance.sql(`UPDATE sign_ins SET expires_at = now() WHERE token_hash = sha256($1)`, [
      Buffer.from(second),
    ]);
    expect(await status(second)).toBe(401);
  });

  test('a wrong password and an unknown name are refused alike', async () => {
    for (const username of ['admin', 'nobody', 'ad\0min']) {
      expect(await problem(signIn({ username, password: 'wrong' }))).toBe(
        '401 The user name or the password is wrong.',
      );
    }
  });

  test.each([
    [{ username: 'admin' }, '400 password is required.'],
    [{ username: { a: 1 }, password: 'x' }, '400 username must be a string.'],
    ['{"username": ', expect.stringMatching(/^400 .*JSON/)],
    ['[]', expect.stringMatching(/^400 body must be a JSON object/)],
    [`${'['.repeat(8000)}${']'.repeat(8000)}`, expect.stringMatching(/^400 body/)],
    [{ username: 'admin', password: 'x'.repeat(20_000) }, '413 The body is larger than 16384 bytes.'],
  ])('a bad sign-in body is named (%#)', async (body, expected) => {
    expect(await problem(signIn(body))).toEqual(expected);
  });

  test('Swagger UI is served from the instance', async () => {
    const page = await send('/docs');
    const scripts = [...(await page.text()).matchAll(/<script src=["']([^"']+)/g)].map(
      ([, src]) => new URL(src, page.url),
    );
    expect(scripts.length).toBeGreaterThan(0);
    for (const script of scripts)
      expect([script.origin, (await fetch(script)).status]).toEqual([site.instance.url, 200]);
    expect(await problem(send('/api/v1/nothing'))).toMatch(/^404 /);
  });
});

test('docs/openapi.json is the document that is served: "npm run openapi" rewrites it', async () => {
  expect(JSON.parse(readFileSync('docs/openapi.json', 'utf8'))).toEqual(
    await (await send('/docs-json')).json(),
  );
});

test('the OpenAPI document gives nullable fields their real types', async () => {
  const text = await (await send('/docs-json')).text();
  const { ConnectionList, LookupQuestion } = JSON.parse(text).components.schemas;
  expect(text).not.toMatch(/"type":(?:\[|"")|x-nestjs/);
  expect(ConnectionList.properties.nextCursor).toMatchObject({ type: 'string', nullable: true });
  expect(LookupQuestion.properties.port).toMatchObject({ anyOf: [{ type: 'number' }, { type: 'string' }] });
  expect(LookupQuestion.required).toEqual(['ip', 'time']);
});

describe('look-up', () => {
  const question = { ip: PUBLIC, port: 5000, time: at(105) };

  test('gives the chain of evidence, and keeps the answer with who asked and why', async () => {
    const answer = await site.instance.api('/lookups', { ...question, reference: 'A-1001' });
    expect(answer).toMatchObject({ verdict: 'identified', time: at(105), toleranceSeconds: 5, warnings: [] });
    expect(answer.candidates).toMatchObject([
      {
        username: 'Amber',
        privateIp: '100.64.0.1',
        certain: true,
        evidence: [
          {
            translation: { started: at(100), ended: at(110), protocol: 6 },
            session: { nas: '192.0.2.1', ended: at(9000) },
          },
        ],
      },
    ]);
    expect(
      await site.instance.sql('SELECT asked_by, reference, answer FROM lookups WHERE id = $1', [answer.id]),
    ).toEqual([{ asked_by: 'admin', reference: 'A-1001', answer }]);
  });

  test('reads a time by its offset or its zone, and gives back the instant', async () => {
    for (const time of [
      { time: '2026-03-04T19:05:09+05:00' },
      { time: '2026-03-04 19:05:09', timeZone: 'Asia/Karachi' },
    ]) {
      expect(await site.instance.api('/lookups', { ...question, ...time })).toMatchObject({
        time: '2026-03-04T14:05:09.000Z',
      });
    }
  });

  test.each([
    [{ port: 70000 }, 'port must be a whole number from 0 to 65535.'],
    [{ port: 1.5 }, 'port must be a whole number'],
    [{ port: [80] }, 'port must be one value'],
    [{ port: { a: 1 } }, 'port must be a number or a string'],
    [{ ip: '203.0.113' }, 'ip must be an IPv4 or IPv6 address'],
    [{ ip: undefined }, 'ip is required'],
    [{ time: '2026-03-04T14:05:09' }, 'time has no zone'],
    [{ time: '2026-02-30T14:05:09Z' }, 'does not exist'],
    [{ time: '2025-10-26T01:30:00', timeZone: 'Europe/London' }, 'occurred twice'],
    [{ timeZone: 'IST' }, 'timeZone must be UTC or an IANA zone'],
    [{ protocol: 'quic' }, 'protocol must be'],
    [{ toleranceSeconds: -1 }, 'toleranceSeconds must be'],
    [{ reference: 'a\0b' }, 'reference must not hold control characters'],
    [{ prot: 'tcp' }, 'prot is not a field'],
  ])('%j is refused with its cause', async (change, cause) => {
    const refusal = await problem(site.instance.request('/lookups', { ...question, ...change }));
    expect([refusal.slice(0, 3), refusal]).toEqual(['400', expect.stringContaining(cause)]);
  });

  test('from the command line gives the same answer, in words or as JSON', async () => {
    const words = await site.run('lookup', PUBLIC, '5000', at(105));
    expect(words.stdout).toMatch(/^Identified: Amber\n[^]*203\.0\.113\.9:5000 was 100\.64\.0\.1:51000/);
    const { stdout } = await site.run('lookup', PUBLIC, at(250), '--protocol', 'udp', '--json');
    expect(JSON.parse(stdout)).toEqual({
      ...(await site.instance.api('/lookups', { ip: PUBLIC, time: at(250), protocol: 17 })),
      id: expect.any(String),
    });
    expect(await site.run('lookup', PUBLIC, '70000', at(0))).toMatchObject({
      status: 1,
      stderr: 'hummingbird: port must be a whole number from 0 to 65535\n',
    });
  });
});

describe('search', () => {
  const ports = async (filter) => (await site.connections(filter)).map(({ publicPort }) => publicPort);

  test.each([1000, 100, 7])('pages of %d give every connection once, latest end first', async (limit) => {
    const items = await site.connections({ limit });
    expect(new Set(items.map(({ publicPort }) => publicPort)).size).toBe(252);
    expect(items.map(({ ended }) => ended)).toEqual(
      items
        .map(({ ended }) => ended)
        .sort()
        .reverse(),
    );
    expect(items).toHaveLength(252);
  });

  test.each([
    [{ username: 'basil' }, [6000]],
    [{ username: 'CEDAR' }, [6001]],
    [{ username: 'amber', publicPort: 5007 }, [5007]],
    [{ username: '%' }, []],
    [{ privateIp: '100.64.1.0/24' }, [6001, 6000]],
    [{ publicIp: '203.0.113.128/25' }, [6001]],
    [{ publicIp: PUBLIC, publicPort: 6000 }, [6000]],
    [{ destinationIp: '198.51.100.5' }, [6000]],
    [{ destinationPort: 123 }, [6000]],
    [{ protocol: 'udp' }, [6000]],
    [{ from: at(250), to: at(260) }, [6000]],
    [{ from: at(300), to: at(600) }, [6001, 6000]],
    [{ from: at(301), to: at(599) }, []],
  ])('connections by %j', async (filter, expected) => {
    expect(await ports(filter)).toEqual(expected);
  });

  test.each([
    [{ limit: 1 }, ['Amber', 'basil', 'cedar']],
    [{ username: 'amber' }, ['Amber']],
    [{ privateIp: '100.64.1.1' }, ['basil', 'cedar']],
    [{ from: at(401), to: at(499) }, ['Amber']],
    [{ from: at(10_000) }, ['cedar']],
  ])('sessions by %j', async (filter, expected) => {
    expect((await site.sessions(filter)).map(({ username }) => username).sort()).toEqual(expected);
  });

  test('an offset whose plus sign was not escaped is read as meant', async () => {
    const local = (seconds) => at(seconds + 5 * 3600).replace('Z', '+05:00');
    const { items } = await site.instance.api(`/connections?from=${local(250)}&to=${local(260)}`);
    expect(items).toMatchObject([{ publicPort: 6000 }]);
  });

  const range = `from=${at(0)}&to=${at(9)}`;
  test.each([
    [`/connections?to=${at(0)}`, 'from is required'],
    [`/connections?from=${at(9)}&to=${at(0)}`, 'to must not be before from'],
    [`/connections?${range}&limit=1001`, 'limit must be a whole number from 1 to 1000'],
    [`/connections?${range}&cursor=abc`, 'cursor must be the nextCursor'],
    [
      `/sessions?${range}&cursor=${Buffer.from('5 17').toString('base64url')}`,
      'cursor must be the nextCursor',
    ],
    [`/connections?${range}&publicIp=203.0.113.0/33`, 'publicIp must be an address or a CIDR'],
    [`/connections?${range}&username=a&username=b`, 'username must be one value'],
    [`/sessions?${range}&username=a%00`, 'username must not hold control characters'],
    [`/sessions?${range}&user=amber`, 'user is not a field'],
  ])('bad filter %# is refused with its cause', async (route, cause) => {
    expect(await problem(site.instance.request(route))).toMatch(`400 ${cause}`);
  });

  test('the widest range is answered', async () => {
    const widest = { from: '1970-01-01T00:00:00+14:00', to: '9000-12-31T23:59:59-12:00' };
    expect([(await ports({ ...widest, limit: 1000 })).length, (await site.sessions(widest)).length]).toEqual([
      252, 3,
    ]);
  });
});

test('the SQL views have the documented columns, and name each connection', async () => {
  const [connection] = await site.instance.sql('SELECT * FROM connection_log WHERE public_port = 6000');
  expect(Object.entries(connection)).toEqual([
    ['cid', expect.stringMatching(/^\d+$/)],
    ['username', 'basil'],
    ['started', new Date(at(200))],
    ['ended', new Date(at(300))],
    ['public_ip', PUBLIC],
    ['destination_ip', '198.51.100.5'],
    ['private_ip', '100.64.1.1'],
    ['public_port', 6000],
    ['destination_port', 123],
    ['private_port', 51000],
    ['protocol', 17],
  ]);
  const [session] = await site.instance.sql(`SELECT * FROM session_log WHERE username = 'basil'`);
  expect(Object.keys(session).join(', ')).toBe(
    'macaddress, session_id, username, started, ended, in_octets, out_octets, duration, private_ip, status_type',
  );
  expect(session).toMatchObject({ ended: new Date(at(400)), duration: '400', status_type: 'Stop' });
});

// Last, as it uses up this address's sign-ins.
test('too many sign-ins are refused with Retry-After', async () => {
  let response;
  for (let tries = 0; tries < 70 && response?.status !== 429; tries++)
    response = await signIn({ username: `guess${tries}`, password: 'wrong' });
  expect(Number(response.headers.get('retry-after'))).toBeGreaterThan(0);
  expect(await problem(response)).toMatch(/^429 Too many failed sign-ins/);
});

describe('a request as it is written', () => {
  test('is answered, with its reading in words', async () => {
    const answer = await site.instance.api('/lookups', { ip: '203.0.113[.]9:5000', time: String(T0 + 105) });
    expect(answer).toMatchObject({
      time: at(105),
      candidates: [{ username: 'Amber', certain: true }],
      understood: {
        ip: PUBLIC,
        port: 5000,
        utcTime: expect.stringMatching(/^\w+day \d+ \w+ \d{4}, .* UTC$/),
      },
    });
  });

  test('with two readings is refused with the choices', async () => {
    const body = { ip: PUBLIC, port: 443, time: '04/03/2026 14:05:09 UTC' };
    const { choices } = (await site.instance.call('POST', '/lookups', { body })).body;
    expect(await site.instance.api('/lookups', { ...body, ...choices[1].change })).toMatchObject({
      time: '2026-04-03T14:05:09.000Z',
      warnings: expect.arrayContaining([expect.objectContaining({ code: 'server-port' })]),
    });
  });

  test('as a window is certain only if one record covers it all', async () => {
    expect(await site.who(6000, 210, { until: at(290) })).toBe('identified basil');
    expect(await site.who(6000, 210, { until: at(310) })).toBe('identified basil?');
    expect(await site.who(6000, 10, { until: at(200) })).toBe('identified basil?');
    expect(await site.who(6000, 10, { until: at(190) })).toBe('none');
  });

  test('as a long pasted text gives the fields of a look-up', async () => {
    const text = `${'Dear operator. '.repeat(3000)}\n${at(105)} from ${PUBLIC} port 5000`;
    const { sightings } = await site.instance.api('/lookups/notices', { text });
    expect((await site.instance.api('/lookups', sightings[0])).candidates).toMatchObject([
      { username: 'Amber' },
    ]);
  });
});
