// Records what a release stores, and the answers it gives, for test/upgrade.spec.ts.
// Run it in a built checkout of that release: node <this file> <file to write>
const { execFileSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { brotliCompressSync } = require('node:zlib');
const { Redis } = require('ioredis');

const ofRelease = (lib) => require(path.resolve('dist/libs', lib, 'src'));
const { RunningInstance } = ofRelease('harness');
const { serverUrl } = ofRelease('config');

const { asaLine } = ofRelease('simulator');

const PASSWORD = 'password of the recording';
const DAY = 86_400_000;
const iso = (time) => new Date(time).toISOString();

async function simulate(instance, seed, until, ...more) {
  const file = path.join(instance.home, `truth-${seed}.jsonl`);
  const flags = `--seed ${seed} --subscribers 8 --connections 120 --hours 3 --force --truth ${file}`;
  const [status] = await once(
    instance.spawn(['simulate', ...flags.split(' '), '--until', iso(until), ...more]),
    'exit',
  );
  if (status !== 0) throw new Error(instance.output);
  const truth = fs.readFileSync(file, 'utf8').trim().split('\n').map(JSON.parse);
  const connections = truth.filter(({ type }) => type === 'connection');
  // One more, which never closes.
  const open = {
    ...connections[60],
    kind: 'connection',
    inbound: false,
    id: seed,
    privatePort: 7,
    publicPort: 7,
    isOpen: true,
  };
  const built = asaLine({ ...open, started: Date.parse(open.started) / 1000 }, true);
  net.connect(instance.settings.HB_SYSLOG_PORT, '127.0.0.1').end(`${built}\n`);
  await sleep(5000);
  return [...connections.filter((_, index) => index % 10 === 0), open];
}

async function dumpRedis(url) {
  const redis = new Redis(url);
  const keys = {};
  // What expires by itself is a lease or a heartbeat.
  for (const key of await redis.keys('*'))
    if ((await redis.pttl(key)) === -1) keys[key] = (await redis.dumpBuffer(key)).toString('base64');
  redis.disconnect();
  return keys;
}

function dumpDatabase(url) {
  const flags = ['--no-owner', '--no-privileges', '--rows-per-insert=1000', url];
  // Without psql's own commands, and settings that another major version may lack.
  return execFileSync('pg_dump', flags, { encoding: 'utf8', maxBuffer: 2 ** 28 }).replace(
    /^(?:\\\w|SET transaction_timeout).*$/gm,
    '',
  );
}

async function record(instance) {
  const signal = (name, ...apps) => apps.forEach((app) => process.kill(instance.processes().get(app), name));
  const midnight = Math.floor(Date.now() / DAY) * DAY;
  // A day each: with its halves purged, stored, waiting in the streams, and waiting in the queue.
  instance.environment.HB_PURGE_SECONDS = '1';
  await instance.up();
  const connections = await simulate(instance, 1, midnight - 3 * DAY + 3_600_000);
  await instance.stop();
  delete instance.environment.HB_PURGE_SECONDS;
  await instance.up();
  connections.push(...(await simulate(instance, 2, midnight - 2 * DAY)));
  signal('SIGSTOP', 'syslog-consumer', 'radius-consumer');
  connections.push(...(await simulate(instance, 3, midnight - DAY)));
  signal('SIGSTOP', 'correlator');
  connections.push(...(await simulate(instance, 4, midnight)));

  const database = dumpDatabase(serverUrl(instance.settings, 'DATABASE_URL'));
  const redis = await dumpRedis(serverUrl(instance.settings, 'REDIS_URL'));
  signal('SIGCONT', 'correlator', 'syslog-consumer', 'radius-consumer');
  const status = await instance.settled(0);

  const lookups = [];
  for (const { publicIp, publicPort, started, isOpen } of connections) {
    const question = { ip: publicIp, port: publicPort, time: started };
    const { verdict, candidates } = await instance.api('/lookups', question);
    // Its evidence changes once it is purged.
    const lasting = isOpen ? candidates.map(({ username }) => ({ username })) : candidates;
    lookups.push({ question, answer: { verdict, candidates: lasting } });
  }
  const range = `from=${iso(midnight - 4 * DAY)}&to=${iso(midnight)}&limit=1000`;
  const lists = {};
  for (const route of [`/connections?${range}`, `/sessions?${range}`])
    lists[route] = (await instance.api(route)).items;
  return { password: PASSWORD, database, redis, stored: status.connections.stored, lookups, lists };
}

async function main() {
  const instance = await RunningInstance.create({ HB_ADMIN_PASSWORD: PASSWORD });
  const recording = await record(instance).finally(() => instance.remove());
  fs.writeFileSync(process.argv[2], brotliCompressSync(JSON.stringify(recording)));
}

void main();
