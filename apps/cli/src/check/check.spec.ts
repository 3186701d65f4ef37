import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { parseSettings } from '#libs/config';
import { DAY } from '#libs/domain';
import { checkConfiguration } from './configuration';
import { judgeRoom } from './disks';
import { failure } from './finding';
import { judgeBuffer } from './network';

const GIB = 2 ** 30;

const troubles = async (environment) =>
  (await checkConfiguration(parseSettings(environment), environment))
    .filter(({ level }) => level !== 'ok')
    .map(({ level, words }) => `${level}: ${words}`);

test("Linux's usual buffer is too small, and the sysctl is named", () => {
  expect(judgeBuffer(212_992)).toMatchObject({
    level: 'warning',
    mend: expect.stringContaining('net.core.rmem_max='),
  });
  expect(judgeBuffer(32 * 2 ** 20).level).toBe('ok');
});

test.each([
  [0.5, 100, 'fault'],
  [5, 20, 'warning'],
  [50, 1000, 'warning'],
  [50, 100, 'ok'],
])('%s GiB free of %s is %s', (free, total, level) => {
  expect(judgeRoom('/data', free * GIB, total * GIB, 12 * GIB).level).toBe(level);
});

test('a password that an old Redis repeats is not printed', () => {
  const error = new Error('ERR unknown command `HELLO`, with args beginning with: `3`, `AUTH`, `hunter2`');
  expect(failure(error).words).toBe('ERR unknown command `HELLO`.');
});

test.each([
  [{}, []],
  [{ HB_HTTP_HOST: '0.0.0.0' }, [/^warning: The console listens on 0.0.0.0 without TLS/]],
  [{ HB_HTTP_HOST: '0.0.0.0', HB_TRUSTED_PROXIES: '192.0.2.1' }, []],
  [{ HB_SOURCES: '0.0.0.0/0' }, [/^warning: HB_SOURCES accepts every sender/]],
  [{ HB_HTTP_TLS_KEY: 'key.pem' }, [/^fault: Set both/]],
  [{ HB_SYSLOG_TLS_FINGERPRINTS: 'a'.repeat(64) }, [/^fault: Client certificates need syslog over TLS/]],
])('the settings %j', async (environment, expected) => {
  expect(await troubles(environment)).toEqual(expected.map((words) => expect.stringMatching(words)));
});

test('a certificate is a warning near its end, and a fault after it', async () => {
  const directory = mkdtempSync(path.join(tmpdir(), 'hummingbird-'));
  const [cert, key] = ['cert.pem', 'key.pem'].map((name) => path.join(directory, name));
  const request = 'req -x509 -newkey ed25519 -nodes -days 30 -subj /CN=logs.example.org';
  execFileSync('openssl', [...request.split(' '), '-out', cert, '-keyout', key], { stdio: 'pipe' });
  const [now, clock] = [Date.now(), jest.spyOn(Date, 'now')];
  const after = (days) => {
    clock.mockReturnValue(now + days * DAY);
    return troubles({ HB_HTTP_TLS_CERT: cert, HB_HTTP_TLS_KEY: key });
  };
  expect([await after(0), await after(20), await after(31)]).toEqual([
    [],
    [expect.stringMatching(/^warning: .* expires on/)],
    [expect.stringMatching(/^fault: .* expired on/)],
  ]);
  clock.mockRestore();
  rmSync(directory, { recursive: true });
});
