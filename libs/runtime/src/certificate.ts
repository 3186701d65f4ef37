import { readFileSync, watchFile } from 'node:fs';
import { createSecureContext } from 'node:tls';
import { type Settings, StartupError } from '#libs/config';
import { messageOf, SECOND } from '#libs/domain';
import { log } from '#libs/telemetry';

/** Undefined where that listener has no certificate, and so no TLS. */
export function readCertificate(
  settings: Settings,
  listener: 'HTTP' | 'SYSLOG',
): { cert: Buffer; key: Buffer } | undefined {
  const names = [`HB_${listener}_TLS_CERT`, `HB_${listener}_TLS_KEY`] as const;
  const [certFile, keyFile] = names.map((name) => settings[name]);
  if (certFile === undefined && keyFile === undefined) return undefined;
  if (certFile === undefined || keyFile === undefined)
    throw new StartupError(`Set both ${names.join(' and ')}, or neither.`);
  try {
    const pair = { cert: readFileSync(certFile), key: readFileSync(keyFile) };
    createSecureContext(pair);
    return pair;
  } catch (error) {
    throw new StartupError(
      `${names.join(' and ')} must name a PEM certificate and its unencrypted key: ${messageOf(error)}`,
    );
  }
}

/** Renewed files are taken up with no restart. While `takeUp` throws, as it does until they fit together, the old ones serve. */
export function followRenewals(files: readonly (string | undefined)[], takeUp: () => void): void {
  const renew = (): void => {
    try {
      takeUp();
      log.info('Took up the renewed certificate');
    } catch (error) {
      log.warn(`Keeping the certificate in use. ${messageOf(error)}`);
    }
  };
  for (const file of files)
    if (file !== undefined) watchFile(file, { persistent: false, interval: 2 * SECOND }, renew);
}
