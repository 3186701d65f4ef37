import { once, setMaxListeners } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import net from 'node:net';
import tls from 'node:tls';
import { parseSettings } from '#libs/config';
import { makeCertificates } from '../../../test/support/certificates';
import { TlsGate } from './tls-gate';

// Each gate watches its files for as long as its process lives.
setMaxListeners(100);

const { directory, file, run, pair, revoke } = makeCertificates();
afterAll(() => rmSync(directory, { recursive: true }));
beforeAll(() => {
  revoke('relay2');
  run(`openssl crl -in ca.crl -outform der -out crl.der; openssl x509 -in ca.pem -outform der -out ca.der
    openssl ca -config ca.cnf -cert stranger.pem -keyfile stranger.key -gencrl | cat - ca.crl > two.crl`);
});

function gateWith(given) {
  const named = Object.entries({ CERT: 'server.pem', KEY: 'server.key', ...given }).map(
    ([name, value]: any) => [
      `HB_SYSLOG_TLS_${name}`,
      value && !['NAMES', 'FINGERPRINTS'].includes(name) ? file(value) : value,
    ],
  );
  return TlsGate.for(parseSettings(Object.fromEntries(named)));
}

/** What the gate makes of a client: `accepted`, or why not. */
async function outcome(settings, connect) {
  const gate = gateWith(settings);
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const client = connect({ host: '127.0.0.1', port: (server.address() as any).port }).on(
    'error',
    () => undefined,
  );
  const [socket] = await once(server, 'connection');
  const result = await new Promise((done) => gate.secure(socket, done));
  for (const each of [client, socket]) each.destroy();
  server.close();
  return typeof result === 'string' ? result : 'accepted';
}

const as = (name) => (to) =>
  tls.connect({ ...to, ca: readFileSync(file('ca.pem')), ...(name && pair(name)) });
const fingerprint = (name, digest = 'sha256') =>
  String(run(`openssl x509 -in ${name}.pem -noout -fingerprint -${digest}`));
const CA = 'ca.pem';

test.each([
  [{}, null, /accepted/],
  [{ CA }, 'relay', /accepted/],
  [{ CA }, null, /no client certificate/],
  [{ CA }, 'stranger', /CN=relay1.example.net; SHA-256 .* does not pass .*SELF_SIGNED/],
  [{ CA, CRL: 'ca.crl' }, 'relay', /accepted/],
  [{ CA, CRL: 'ca.crl' }, 'relay2', /CERT_REVOKED/],
  [{ CA: 'ca.der', CRL: 'crl.der' }, 'relay2', /CERT_REVOKED/],
  [{ CA, CRL: 'two.crl' }, 'relay', /accepted/],
  [{ CA, NAMES: 'other.example.net, Relay1.Example.Net' }, 'relay', /accepted/],
  [{ CA, NAMES: 'relay1.example.net' }, 'relay2', /no name in HB_SYSLOG_TLS_NAMES/],
  [{ CA, NAMES: 'relay1.example.net' }, 'stranger', /does not pass/],
  [{ CA, NAMES: '*.example.net' }, 'relay2', /accepted/],
  [{ CA, NAMES: '*.example.net' }, 'laptop', /no name/],
  [{ CA, NAMES: '*.ample.net' }, 'relay', /no name/],
])('with %j, %s: %s', async (settings, client, expected) => {
  expect(await outcome(settings, as(client))).toMatch(expected);
});

test('a fingerprint admits that certificate alone, unless it is revoked', async () => {
  const FINGERPRINTS = `${fingerprint('stranger')},${fingerprint('relay2', 'sha1')}`;
  expect(await outcome({ FINGERPRINTS }, as('stranger'))).toBe('accepted');
  expect(await outcome({ FINGERPRINTS }, as('relay2'))).toBe('accepted');
  expect(await outcome({ FINGERPRINTS }, as('relay'))).toMatch(/not in HB_SYSLOG_TLS_FINGERPRINTS/);
  expect(await outcome({ FINGERPRINTS }, as(null))).toMatch(/no client certificate/);
  expect(await outcome({ FINGERPRINTS, CA }, as('relay'))).toBe('accepted');
  expect(await outcome({ FINGERPRINTS, CA, CRL: 'ca.crl' }, as('relay2'))).toMatch(/CERT_REVOKED/);
});

test('plain syslog on the TLS port, and a client that leaves, fail the handshake', async () => {
  expect(await outcome({}, (to) => net.connect(to).end('<166>%ASA-6-305011: Built\n'))).toMatch(
    /handshake failed/,
  );
  expect(await outcome({}, (to) => net.connect(to).end())).toMatch(/handshake failed/);
});

test.each([
  [{ KEY: '' }, /Set both HB_SYSLOG_TLS_CERT and HB_SYSLOG_TLS_KEY/],
  [{ KEY: 'relay.key' }, /must name a PEM certificate and its unencrypted key/],
  [{ CERT: '', KEY: '', CA }, /need syslog over TLS/],
  [{ CA: 'ca.key' }, /HB_SYSLOG_TLS_CA must name/],
  [{ CA: 'nowhere.pem' }, /HB_SYSLOG_TLS_CA must name .*no such file/],
  [{ CA, CRL: 'ca.pem' }, /HB_SYSLOG_TLS_CRL must name/],
  [{ NAMES: 'relay1.example.net' }, /prove nothing without HB_SYSLOG_TLS_CA/],
  [{ FINGERPRINTS: 'AB:CD' }, /must be SHA-256 or SHA-1 fingerprints/],
])('%j stops the start', (settings, message) => expect(() => gateWith(settings)).toThrow(message));
