import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Redis } from 'ioredis';
import { serverUrl } from '#libs/config';
import { DAY, PROTOCOLS, SECOND } from '#libs/domain';
import type { RunningInstance } from '#libs/harness';
import { asaLine } from '#libs/simulator';

const MEGABYTE = 1024 * 1024;
const STEPS = 10;
const PER_WRITE = 500;
const PER_SECOND = 200;
const START = Math.floor((Date.now() - 30 * DAY) / SECOND);

/** `open` is how many connections are open at any moment. */
function lineOf(n: number, open: number, opens: boolean): string {
  const started = START + Math.floor(n / PER_SECOND);
  const connection = {
    kind: 'connection',
    id: n,
    protocol: PROTOCOLS.tcp,
    privateIp: `100.64.${n % 199}.${n % 251}`,
    privatePort: 1024 + (n % 60_000),
    publicIp: `203.0.113.${n % 241}`,
    publicPort: 1024 + (n % 59_999),
    destinationIp: `198.51.100.${n % 97}`,
    destinationPort: 443,
    started,
    ended: started + Math.floor(open / PER_SECOND),
    bytes: 4321,
  } as Parameters<typeof asaLine>[0];
  return `${asaLine(connection, opens)}\n`;
}

const megabytesIn = (text: string, field: string, unit: number): string =>
  ((Number(new RegExp(`${field}:\\s*(\\d+)`).exec(text)?.[1]) * unit) / MEGABYTE).toFixed(0);

/** Pipes an invented log into the importer, and prints its memory and Redis's on the way. True if all was stored. */
export async function measureImport(
  instance: RunningInstance,
  connections: number,
  open: number,
): Promise<boolean> {
  const redis = new Redis(serverUrl(instance.settings, 'REDIS_URL'));
  const importer = instance.spawn(['import', '-', '--device', '192.0.2.10', '--time-zone', 'UTC']);
  const [began, closed] = [Date.now(), once(importer, 'close')];
  const end = connections + open;
  let [bytes, step] = [0, 1];
  for (let first = 0; first < end; first += PER_WRITE) {
    let text = '';
    for (let n = first; n < Math.min(first + PER_WRITE, end); n++)
      text +=
        (n < connections ? lineOf(n, open, true) : '') + (n >= open ? lineOf(n - open, open, false) : '');
    bytes += text.length;
    await new Promise((written) => importer.stdin?.write(text, written));
    if (first + PER_WRITE < (end * step) / STEPS) continue;
    step++;
    const own = megabytesIn(readFileSync(`/proc/${importer.pid}/status`, 'utf8'), 'VmRSS', 1024);
    const inRedis = megabytesIn(await redis.info('memory'), 'used_memory', 1);
    console.log(
      `${(bytes / MEGABYTE).toFixed(0).padStart(6)} MB read: importer ${own} MB, Redis ${inRedis} MB`,
    );
  }
  importer.stdin?.end();
  await closed;
  redis.disconnect();
  const total = /^Total: ([\d,]+).*/m.exec(instance.output);
  console.log(`${total?.[0]} ${Math.round((2 * connections * SECOND) / (Date.now() - began))} lines/s.`);
  return Number(total?.[1]?.replaceAll(',', '')) === 2 * connections;
}
