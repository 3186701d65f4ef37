import type { Listener } from './startup-error';
import type { Settings } from './variables';

type ListenerName = 'http' | 'syslogUdp' | 'syslogTcp' | 'radius';

export function listenersOf(settings: Settings): Record<ListenerName, Listener> {
  const listener = (
    protocol: Listener['protocol'],
    hostSetting: 'HB_BIND' | 'HB_HTTP_HOST',
    portSetting: 'HB_HTTP_PORT' | 'HB_SYSLOG_PORT' | 'HB_RADIUS_PORT',
  ): Listener => ({
    protocol,
    host: settings[hostSetting],
    port: settings[portSetting],
    hostSetting,
    portSetting,
  });
  return {
    http: listener('TCP', 'HB_HTTP_HOST', 'HB_HTTP_PORT'),
    syslogUdp: listener('UDP', 'HB_BIND', 'HB_SYSLOG_PORT'),
    syslogTcp: listener('TCP', 'HB_BIND', 'HB_SYSLOG_PORT'),
    radius: listener('UDP', 'HB_BIND', 'HB_RADIUS_PORT'),
  };
}

/** The address at which this machine reaches a listener. */
export const localHostOf = ({ host }: Listener): string =>
  ({ '0.0.0.0': '127.0.0.1', '::': '::1' })[host] ?? host;

export const hostAndPort = (host: string, port: number): string =>
  `${host.includes(':') ? `[${host}]` : host}:${port}`;
