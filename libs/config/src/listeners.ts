import dgram from 'node:dgram';
import { once } from 'node:events';
import net from 'node:net';
import { type NetworkInterfaceInfo, networkInterfaces } from 'node:os';
import type { Listener } from './startup-error';
import { type Settings, USUAL_FLOW_PORT, USUAL_METRICS_PORT, type Variable } from './variables';

type ListenerName = 'http' | 'syslogUdp' | 'syslogTcp' | 'radius' | 'flow';

export function listenersOf(settings: Settings): Record<ListenerName, Listener> & { syslogTls?: Listener } {
  const listener = (
    protocol: Listener['protocol'],
    hostSetting: 'HB_BIND' | 'HB_HTTP_HOST',
    portSetting: Exclude<Extract<Variable, `${string}_PORT`>, 'HB_METRICS_PORT'>,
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
    ...(settings.HB_SYSLOG_TLS_CERT !== undefined && {
      syslogTls: listener('TCP', 'HB_BIND', 'HB_SYSLOG_TLS_PORT'),
    }),
    radius: listener('UDP', 'HB_BIND', 'HB_RADIUS_PORT'),
    flow: listener('UDP', 'HB_BIND', 'HB_FLOW_PORT'),
  };
}

/** Where metrics and probes are served. Null if they are turned off. */
export function metricsListener(settings: Settings): Listener | null {
  const { HB_METRICS_HOST: host, HB_METRICS_PORT: port = USUAL_METRICS_PORT } = settings;
  const others = Object.values(listenersOf(settings)).filter(({ protocol }) => protocol === 'TCP');
  const givesWay = settings.HB_METRICS_PORT === undefined && others.some((other) => other.port === port);
  if (port === 'none' || givesWay) return null;
  return { protocol: 'TCP', host, port, hostSetting: 'HB_METRICS_HOST', portSetting: 'HB_METRICS_PORT' };
}

/**
 * A site that has chosen no port may want no flows, and the usual port may be another collector's or another
 * instance's. It then starts, and is ready, without them.
 */
export const flowsAreOptional = ({ HB_FLOW_PORT }: Settings): boolean => HB_FLOW_PORT === USUAL_FLOW_PORT;

/** Whether the site has given the flow port to another of its listeners. */
export const flowsGiveWay = ({ HB_FLOW_PORT, HB_SYSLOG_PORT, HB_RADIUS_PORT }: Settings): boolean =>
  HB_FLOW_PORT === HB_SYSLOG_PORT || HB_FLOW_PORT === HB_RADIUS_PORT;

/** The address at which this machine reaches a listener. */
export const localHostOf = ({ host }: Listener): string =>
  ({ '0.0.0.0': '127.0.0.1', '::': '::1' })[host] ?? host;

/** This machine's addresses, but for link-local ones, which mean nothing without their zone. */
export const ownInterfaces = (): NetworkInterfaceInfo[] =>
  Object.values(networkInterfaces())
    .flatMap((addresses) => addresses ?? [])
    .filter(({ scopeid }) => !scopeid);

export const hostAndPort = (host: string, port: number): string =>
  `${host.includes(':') ? `[${host}]` : host}:${port}`;

export const udpTypeOf = (host: string): dgram.SocketType => (host.includes(':') ? 'udp6' : 'udp4');

/** Why the port cannot be bound, or null. */
export async function obstacleTo({
  protocol,
  host,
  port,
}: Pick<Listener, 'protocol' | 'host' | 'port'>): Promise<unknown> {
  const socket =
    protocol === 'TCP'
      ? net.createServer().listen(port, host)
      : dgram.createSocket(udpTypeOf(host)).bind(port, host);
  const error = await once(socket, 'listening').then(
    () => null,
    (error: unknown) => error,
  );
  await new Promise<void>((closed) => socket.close(() => closed()));
  return error;
}
