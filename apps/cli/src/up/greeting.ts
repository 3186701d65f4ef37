import {
  dataFile,
  hostAndPort,
  listenersOf,
  localHostOf,
  RADIUS_SECRET_FILE,
  type Settings,
} from '#libs/config';

/** What an operator needs to know once everything runs. */
export function greeting(settings: Settings, demo: boolean): string {
  const { http, syslogUdp, radius } = listenersOf(settings);
  const secret =
    settings.HB_RADIUS_SECRET === undefined ? dataFile(settings, RADIUS_SECRET_FILE) : 'HB_RADIUS_SECRET';
  const password =
    settings.HB_ADMIN_PASSWORD === undefined
      ? `shown ${demo ? 'above' : 'once, at the first start'}`
      : 'that HB_ADMIN_PASSWORD had at the first start';
  return `
HummingBird is running. Ctrl+C stops it.

  Open      http://${hostAndPort(localHostOf(http), http.port)}/
  Sign in   as admin, with the password ${password}
            (lost it? npx hummingbird ${demo ? '--demo ' : ''}reset-password admin)
  Syslog    ${hostAndPort(syslogUdp.host, syslogUdp.port)}, UDP and TCP
  RADIUS    ${hostAndPort(radius.host, radius.port)}, with the secret in ${secret}
  Senders   ${settings.HB_SOURCES.join(', ') || 'none'} (${demo ? 'the simulator' : 'add your devices to HB_SOURCES'})
  Data      ${settings.HB_DATA_DIR}

`;
}
