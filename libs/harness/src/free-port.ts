import { randomInt } from 'node:crypto';
import { obstacleTo } from '#libs/config';

const given = new Set<number>();

/** Free for TCP and UDP on loopback, and below the ports that clients and private servers get. */
export async function freePort(): Promise<number> {
  for (;;) {
    const at = { host: '127.0.0.1', port: randomInt(10_000, 20_000) };
    if (given.has(at.port)) continue;
    given.add(at.port);
    if (!(await obstacleTo({ ...at, protocol: 'TCP' })) && !(await obstacleTo({ ...at, protocol: 'UDP' })))
      return at.port;
  }
}
