import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { cannotListen, hostAndPort, localHostOf, metricsListener, type Settings } from '#libs/config';
import { messageOf, SECOND } from '#libs/domain';
import { log, warnOccasionally } from '../log';
import { type MetricFamily, renderMetrics } from './registry';

const MOST_CONNECTIONS = 100;
const PLAIN = 'text/plain; charset=utf-8';
const EXPOSITION = 'text/plain; version=0.0.4; charset=utf-8';

/** One app, or all those of `hummingbird up`. */
export interface Monitored {
  metrics(): Promise<MetricFamily[]>;
  /** Why it is not ready. Empty if it is. */
  obstacles(): Promise<string[]>;
}

async function answer(
  monitored: Monitored,
  method = '',
  url = '',
): Promise<[status: number, text: string, type?: string]> {
  if (method !== 'GET' && method !== 'HEAD') return [405, 'Only GET and HEAD are answered.\n'];
  switch (url.replace(/\?.*/, '')) {
    case '/metrics':
      return [200, await renderMetrics(await monitored.metrics()), EXPOSITION];
    // It asks no server: starting the process again would mend none.
    case '/health/live':
      return [200, 'ok\n'];
    case '/health/ready': {
      const obstacles = await monitored.obstacles();
      return obstacles.length === 0 ? [200, 'ok\n'] : [503, `${obstacles.join('\n')}\n`];
    }
    default:
      return [404, 'Here are /metrics, /health/live and /health/ready.\n'];
  }
}

function serverFor(monitored: Monitored): Server {
  const server = createServer({ requestTimeout: 10 * SECOND }, ({ method, url }, response) => {
    void answer(monitored, method, url)
      .catch((error: unknown) => {
        warnOccasionally('metrics', `Cannot report metrics: ${messageOf(error)}`);
        return [500, 'The log says what failed.\n'] as const;
      })
      .then(([status, text, type = PLAIN]) =>
        response
          .writeHead(status, {
            'content-type': type,
            'x-content-type-options': 'nosniff',
            allow: 'GET, HEAD',
          })
          .end(text),
      );
  });
  server.maxConnections = MOST_CONNECTIONS;
  return server.unref();
}

/**
 * Serves metrics and probes until the process ends, and gives their URL, or null if they are off. The usual port
 * may be another instance's, and then this one goes without; a port that was chosen must be free.
 */
export async function serveMetrics(settings: Settings, monitored: Monitored): Promise<string | null> {
  const listener = metricsListener(settings);
  if (!listener) return null;
  const server = serverFor(monitored).listen(listener.port, listener.host);
  try {
    await once(server, 'listening');
  } catch (error) {
    const refusal = cannotListen(listener, error);
    if (settings.HB_METRICS_PORT !== undefined) throw refusal;
    log.warn(`Serving no metrics. ${refusal.message}`);
    return null;
  }
  server.on('error', (error) => warnOccasionally('metrics', `Metrics port: ${messageOf(error)}`));
  return `http://${hostAndPort(localHostOf(listener), listener.port)}/metrics`;
}
