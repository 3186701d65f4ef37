import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { radiusSecret } from './data-directory';
import { parseSettings } from './settings';
import { requireSecretKey } from './vault';

let directory;
beforeEach(() => (directory = mkdtempSync(path.join(tmpdir(), 'hummingbird-'))));
afterEach(() => rmSync(directory, { recursive: true }));

const generating = (choice) => parseSettings({ HB_DATA_DIR: directory, HB_GENERATE_SECRETS: choice });

test('with HB_GENERATE_SECRETS=no, a missing secret stops the apps that use it', () => {
  expect(() => radiusSecret(generating('no'))).toThrow('HB_RADIUS_SECRET is not set');
  expect(() => requireSecretKey('api', generating('no'))).toThrow('HB_SECRET_KEY is not set');
  requireSecretKey('syslog-agent', generating('no'));
  requireSecretKey('api', generating('yes'));
  expect(readdirSync(directory)).toEqual([]);
});

test('a secret that was generated earlier still serves', () => {
  const earlier = radiusSecret(generating('yes'));
  expect(radiusSecret(generating('no'))).toBe(earlier);
});
