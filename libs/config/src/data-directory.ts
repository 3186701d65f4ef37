import { randomBytes } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { codeOf, messageOf } from '#libs/domain';
import { StartupError } from './startup-error';
import type { Settings } from './variables';

export const newSecret = (): string => randomBytes(18).toString('base64url').replace(/[-_]/g, 'x');

export const dataFile = (settings: Settings, name: string): string => path.join(settings.HB_DATA_DIR, name);

export const unusableDataDirectory = (settings: Settings, error: unknown): StartupError =>
  new StartupError(
    `Cannot use the data directory ${settings.HB_DATA_DIR}: ${messageOf(error)}. ` +
      'Run as the user who owns it, or set HB_DATA_DIR to a directory you can write to.',
  );

/** A secret that is generated once and then kept in the data directory, readable by its owner alone. */
export function keptSecret(settings: Settings, name: string): string {
  const file = dataFile(settings, name);
  try {
    if (!existsSync(file)) {
      mkdirSync(settings.HB_DATA_DIR, { recursive: true });
      // Linking is atomic and fails if another process came first, so all agree on one whole secret.
      const draft = `${file}.${process.pid}`;
      writeFileSync(draft, `${newSecret()}\n`, { mode: 0o600, flush: true });
      try {
        linkSync(draft, file);
      } catch (error) {
        if (codeOf(error) !== 'EEXIST') throw error;
      } finally {
        rmSync(draft);
      }
    }
    return readFileSync(file, 'utf8').trim();
  } catch (error) {
    throw unusableDataDirectory(settings, error);
  }
}

/** A secret on which all processes must agree. Generating it works only if they share the data directory. */
export function sharedSecret(
  settings: Settings,
  variable: 'HB_RADIUS_SECRET' | 'HB_SECRET_KEY',
  name: string,
): string {
  const given = settings[variable];
  if (given !== undefined) return given;
  if (settings.HB_GENERATE_SECRETS === 'yes' || existsSync(dataFile(settings, name)))
    return keptSecret(settings, name);
  throw new StartupError(
    `${variable} is not set, and HB_GENERATE_SECRETS is no. Give every app the same one: ` +
      `what an earlier installation has in its file ${name}, or else the output of "openssl rand -hex 24".`,
  );
}

export const RADIUS_SECRET_FILE = 'radius-secret';

export const radiusSecret = (settings: Settings): string =>
  sharedSecret(settings, 'HB_RADIUS_SECRET', RADIUS_SECRET_FILE);

/** Where `hummingbird up` notes the URLs of its private servers while it runs. */
export const SERVERS_FILE = 'servers.json';

export type ServerUrls = Partial<Record<'DATABASE_URL' | 'REDIS_URL', string>>;

/** Undefined unless a private server runs. */
export function privateServerUrl(settings: Settings, name: keyof ServerUrls): string | undefined {
  const file = dataFile(settings, SERVERS_FILE);
  try {
    return existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8')) as ServerUrls)[name] : undefined;
  } catch (error) {
    throw unusableDataDirectory(settings, error);
  }
}

export function serverUrl(settings: Settings, name: keyof ServerUrls): string {
  const url = settings[name] ?? privateServerUrl(settings, name);
  if (url !== undefined) return url;
  throw new StartupError(
    `${name} is not set and no instance is running in ${settings.HB_DATA_DIR}. ` +
      `Set ${name}, or start private servers with "hummingbird up".`,
  );
}

/** A URL without its credentials, for messages. */
export const withoutCredentials = (url: string): string => url.replace(/\/\/.*@/, '//').replace(/\?.*/, '');
