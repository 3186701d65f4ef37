import { randomInt } from 'node:crypto';
import { obstacleTo } from '#libs/config';

const given = new Set<number>();
/** A port is bound seconds after it is chosen, so the two workers of a test run each choose from their own. */
const PORTS = 5000;
const FIRST = 10_000 + (Number(process.env.JEST_WORKER_ID ?? 0) % 2) * PORTS;

/** Free for TCP and UDP on loopback, and below the ports that clients and private servers get. */
export async function freePort(): Promise<number> {
  for (;;) {
    const at = { host: '127.0.0.1', port: randomInt(FIRST, FIRST + PORTS) };
    if (given.has(at.port)) continue;
    given.add(at.port);
    if (!(await obstacleTo({ ...at, protocol: 'TCP' })) && !(await obstacleTo({ ...at, protocol: 'UDP' })))
      return at.port;
  }
}
