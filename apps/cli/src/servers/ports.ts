import { randomInt } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import {
  cannotListen,
  dataFile,
  flowsAreOptional,
  type Listener,
  listenersOf,
  metricsListener,
  obstacleTo,
  type Settings,
  StartupError,
} from '#libs/config';

/** Those that an instance does not start without. Throws if two have one port. */
export function neededListeners(settings: Settings): Listener[] {
  const { flow, ...needed } = listenersOf(settings);
  const listeners = [...Object.values(needed), ...(flowsAreOptional(settings) ? [] : [flow])];
  const metrics = metricsListener(settings);
  if (metrics && settings.HB_METRICS_PORT !== undefined) listeners.push(metrics);
  for (const listener of listeners) {
    const twin = listeners.find(
      ({ protocol, port }) => protocol === listener.protocol && port === listener.port,
    );
    if (twin && twin !== listener) {
      throw new StartupError(
        `${twin.portSetting} and ${listener.portSetting} are both ${listener.port}. Change one.`,
      );
    }
  }
  return listeners;
}

/** Before anything is started, so that a taken port is said at once and once only. */
export async function checkPorts(settings: Settings): Promise<void> {
  for (const listener of neededListeners(settings)) {
    const error = await obstacleTo(listener);
    if (error) throw cannotListen(listener, error);
  }
}

/**
 * The port a private server had last time if that is free, so that saved SQL connections keep working.
 * It lies below those the kernel gives to clients, one of which could otherwise take it during a restart.
 */
export async function privatePort(settings: Settings, name: string): Promise<number> {
  const file = dataFile(settings, name);
  const ours = Object.values(listenersOf(settings)).map(({ port }) => port);
  let port = existsSync(file) ? Number(readFileSync(file, 'utf8')) : 0;
  while (
    !(port >= 1024 && port <= 65535) ||
    ours.includes(port) ||
    (await obstacleTo({ protocol: 'TCP', host: '127.0.0.1', port }))
  ) {
    port = randomInt(20_000, 32_768);
  }
  writeFileSync(file, `${port}\n`);
  return port;
}
