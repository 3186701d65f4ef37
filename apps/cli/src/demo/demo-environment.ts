import { readdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { dataFile, type Environment, parseSettings, type Settings, variables } from '#libs/config';

/** Loopback addresses that nothing else sends from: a relay on this machine, with real logs, is not let in. */
export const DEMO_FIREWALL = { name: 'cgn1', source: '127.64.0.1' };
export const DEMO_NASES = [
  { name: 'bng-north', source: '127.64.0.2', nas: '192.0.2.1' },
  { name: 'bng-south', source: '127.64.0.3', nas: '192.0.2.2' },
];
export const DEMO_DEVICES = [DEMO_FIREWALL, ...DEMO_NASES];

/** Any other setting may name a real server or directory, and so has its default. */
const HARMLESS =
  /^HB_(?:(?:HTTP|METRICS|LOG|FILTER|CONSUMER|CORRELATOR)_\w+|\w+_PORT|TRUSTED_PROXIES|CORS_ORIGINS|ADMIN_PASSWORD|RADIUS_SECRET|PURGE_SECONDS)$/;

/** The demo has a directory and servers of its own and hears only itself, so it never meets real data. */
export const demoEnvironment = (environment: Environment): Environment => ({
  ...environment,
  ...Object.fromEntries(
    Object.keys(variables.shape).flatMap((name) => (HARMLESS.test(name) ? [] : [[name, '']])),
  ),
  HB_DATA_DIR: path.join(parseSettings(environment).HB_DATA_DIR, 'hummingbird-demo'),
  HB_BIND: '127.0.0.1',
  HB_SOURCES: DEMO_DEVICES.map(({ source }) => source).join(),
});

/** Each demo invents its own past up to the present, which would contradict the last one's. */
export function emptyDemo(settings: Settings): void {
  for (const name of readdirSync(settings.HB_DATA_DIR)) rmSync(dataFile(settings, name), { recursive: true });
}
