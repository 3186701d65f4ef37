import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import path from 'node:path';
import { parse } from 'dotenv';
import { appSettings } from './apps';
import { parseSettings, readEnvironment, unknownVariables } from './settings';
import { variables } from './variables';

test('the defaults are those of the interface', () => {
  expect(parseSettings({})).toMatchObject({
    HB_DATA_DIR: path.resolve('.data'),
    HB_HTTP_HOST: '127.0.0.1',
    HB_HTTP_PORT: 8080,
    HB_BIND: '0.0.0.0',
    HB_SYSLOG_PORT: 5514,
    HB_RADIUS_PORT: 1813,
    HB_FLOW_PORT: 2055,
    HB_SOURCES: ['127.0.0.0/8', '::1'],
    HB_PURGE_SECONDS: 5400,
    HB_FILTER_PORTS: [53],
  });
});

test('.env.example names every setting, with its default', () => {
  const example = parse(readFileSync('.env.example', 'utf8').replace(/^#(?=[A-Z_]+=)/gm, ''));
  expect(Object.keys(example).sort()).toEqual(Object.keys(variables.shape).sort());
  expect(parseSettings(example)).toEqual(parseSettings({}));
});

test.each([
  [{ HB_HTTP_PORT: '70000' }, 'HB_HTTP_PORT must be a whole number from 1 to 65535 (it is "70000")'],
  [{ HB_SOURCES: '192.0.2.0/33' }, 'HB_SOURCES must be addresses or CIDRs'],
  [{ HB_BIND: 'everywhere' }, 'HB_BIND must be an address of this machine'],
  [{ HB_FILTER_PATTERNS: 'a,*' }, 'matches every line'],
  [{ HB_LOG_LEVEL: 'loud' }, 'must be one of error, warn, info, debug'],
])('%j is refused with its cause', (environment, cause) => {
  expect(() => parseSettings(environment)).toThrow(cause);
});

test('a wrong secret setting is not repeated in the message', () => {
  expect(() => parseSettings({ DATABASE_URL: 'mysql://u:hunter2@db/x' })).toThrow(
    /^DATABASE_URL must be a URL(?![^]*hunter2)/,
  );
});

test('lists take any usual separator, and no ports at all is a choice', () => {
  expect(
    parseSettings({ HB_SOURCES: '192.0.2.1; 198.51.100.9/24, 2001:DB8::1', HB_FILTER_PORTS: '' }),
  ).toMatchObject({
    HB_SOURCES: ['192.0.2.1', '198.51.100.0/24', '2001:db8::1'],
    HB_FILTER_PORTS: [],
  });
});

test('a misspelt setting is noticed', () => {
  expect(unknownVariables({ HB_SOURCE: 'x', HB_SOURCES: 'x', PATH: 'x' })).toEqual(['HB_SOURCE']);
});

test.each([
  ['UTF-8', (text) => Buffer.from(text)],
  ['UTF-8 with a mark and CRLF', (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
])('.env saved as %s is read', (_, encode) => {
  const directory = mkdtempSync(path.join(tmpdir(), 'hummingbird-'));
  const file = path.join(directory, '.env');
  writeFileSync(file, encode('HB_HTTP_PORT = 9000 # the console\n\nexport HB_RADIUS_SECRET="sé#cret"\n'));
  expect(parseSettings(readEnvironment(file))).toMatchObject({
    HB_HTTP_PORT: 9000,
    HB_RADIUS_SECRET: 'sé#cret',
  });
  rmSync(directory, { recursive: true });
});

test('flags, short or long, go before the environment, and -e means what its app says', () => {
  const environment = { HB_PURGE_SECONDS: '9', HB_CORRELATOR_WORKERS: '3' };
  expect(appSettings('correlator', ['-e', '60', '-v', 'debug'], environment)).toMatchObject({
    HB_PURGE_SECONDS: 60,
    HB_CORRELATOR_WORKERS: 3,
    HB_LOG_LEVEL: 'debug',
  });
  expect(appSettings('syslog-consumer', ['--id', '2', '-e', '50'], environment)).toMatchObject({
    HB_CONSUMER_ID: '2',
    HB_CONSUMER_ENTRIES: 50,
    HB_PURGE_SECONDS: 9,
  });
  expect(() => appSettings('correlator', ['-c', '0'], {})).toThrow(
    '-c (--workers) must be a whole number from 1 to 64',
  );
});

test('a consumer can take the name of its container', () => {
  expect(parseSettings({ HB_CONSUMER_ID: '@hostname' }).HB_CONSUMER_ID).toBe(hostname());
  expect(() => parseSettings({ HB_CONSUMER_ID: '@other' })).toThrow('HB_CONSUMER_ID must be');
});
