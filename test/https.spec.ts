import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import https from 'node:https';
import { RunningInstance, until } from '#libs/harness';
import { emptyServers } from './support/servers';
import { finished } from './support/site';

let instance;
const file = (name) => `${instance.home}/${name}.pem`;

function issueCertificate() {
  const flags =
    '-x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', ['req', ...flags.split(' '), '-keyout', file('key'), '-out', file('cert')], {
    stdio: 'ignore',
  });
}

/** Believes only the certificate that is in the file now. */
async function signIn(headers = {}) {
  const { HB_HTTP_PORT, HB_ADMIN_PASSWORD } = instance.settings;
  const request = https.request(`https://127.0.0.1:${HB_HTTP_PORT}/api/v1/auth/login`, {
    method: 'POST',
    agent: false,
    ca: readFileSync(file('cert')),
    headers: { 'content-type': 'application/json', ...headers },
  });
  request.end(JSON.stringify({ username: 'admin', password: HB_ADMIN_PASSWORD, cookie: true }));
  const [response] = await once(request, 'response');
  return response.resume();
}

beforeAll(async () => {
  instance = await RunningInstance.create(await emptyServers());
  Object.assign(instance.environment, { HB_HTTP_TLS_CERT: file('cert'), HB_HTTP_TLS_KEY: file('key') });
});
afterAll(() => instance.remove());

test('a certificate that cannot be read is named', async () => {
  const { status, stderr } = await finished(instance.spawn(['api']));
  expect(stderr).toMatch(/HB_HTTP_TLS_CERT.*cert\.pem/);
  expect(status).not.toBe(0);
});

test('the API speaks HTTPS alone, believes no stranger about addresses, and takes up a renewed certificate', async () => {
  issueCertificate();
  instance.child = instance.spawn(['api']);
  const answered = () => signIn({ 'x-forwarded-for': '192.0.2.66' }).catch(() => false);
  const { statusCode, headers } = await until('HTTPS', answered);
  expect([statusCode, headers['set-cookie'][0]]).toEqual([200, expect.stringContaining('; Secure')]);
  expect(await instance.sql('SELECT address FROM audit_entries')).toEqual([{ address: '127.0.0.1' }]);
  await expect(fetch(`${instance.url}/health/live`)).rejects.toThrow();

  issueCertificate();
  expect((await until('the new certificate', answered)).statusCode).toBe(200);
});
