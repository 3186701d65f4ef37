import {
  dataFile,
  hostAndPort,
  listenersOf,
  localHostOf,
  RADIUS_SECRET_FILE,
  type Settings,
} from '#libs/config';

/** What an operator needs to know once everything runs. */
export function greeting(
  settings: Settings,
  demo: boolean,
  flows = true,
  metrics: string | null = null,
): string {
  const { http, syslogUdp, syslogTls, radius, flow } = listenersOf(settings);
  const secret =
    settings.HB_RADIUS_SECRET === undefined ? dataFile(settings, RADIUS_SECRET_FILE) : 'HB_RADIUS_SECRET';
  const password =
    settings.HB_ADMIN_PASSWORD === undefined
      ? `shown ${demo ? 'above' : 'once, at the first start'}`
      : 'that HB_ADMIN_PASSWORD had at the first start';
  return `
HummingBird is running. Ctrl+C stops it.

  Open      ${settings.HB_HTTP_TLS_CERT === undefined ? 'http' : 'https'}://${hostAndPort(localHostOf(http), http.port)}/
  Sign in   as admin, with the password ${password}
            (lost it? npx hummingbird ${demo ? '--demo ' : ''}reset-password admin)
  Syslog    ${hostAndPort(syslogUdp.host, syslogUdp.port)}, UDP and TCP${syslogTls ? `; TLS on port ${syslogTls.port}` : ''}
  RADIUS    ${hostAndPort(radius.host, radius.port)}, with the secret in ${secret}
  Flows     ${flows ? `${hostAndPort(flow.host, flow.port)}, NetFlow v9 and IPFIX` : `off: port ${flow.port} is taken (set HB_FLOW_PORT)`}
  Metrics   ${metrics ?? 'off (set HB_METRICS_PORT to a free port)'}
  Senders   ${settings.HB_SOURCES.join(', ') || 'none'} (${demo ? 'the simulator' : 'and registered devices'})
  Data      ${settings.HB_DATA_DIR}

`;
}
