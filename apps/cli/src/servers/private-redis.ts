import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { Redis } from 'ioredis';
import { dataFile, keptSecret, type Settings } from '#libs/config';
import { requireProgram } from './install';
import { privatePort } from './ports';
import type { PrivateServer } from './private-server';
import type { Program } from './programs';
import { keptServer } from './server-process';

const REDIS: Program = {
  title: 'Redis 7 or later',
  executable: 'redis-server',
  versionFlag: '--version',
  accepts: (major) => major >= 7,
  debian: 'redis-server',
  conda: 'redis-server>=7',
};

const CONFIGURATION = `
bind 127.0.0.1
appendonly yes
appendfsync always
save ""
maxmemory-policy noeviction
auto-aof-rewrite-min-size 512mb
hash-max-listpack-entries 512
`;

/** The client is ready only once the server has loaded its data. */
async function answers(url: string): Promise<boolean> {
  const redis = new Redis(url, { lazyConnect: true, retryStrategy: () => null }).on('error', () => undefined);
  const connected = await redis.connect().then(
    () => true,
    () => false,
  );
  if (connected) redis.disconnect();
  return connected;
}

export async function privateRedis(settings: Settings): Promise<PrivateServer> {
  const executable = await requireProgram(REDIS);
  const directory = dataFile(settings, 'redis');
  const [file, pidFile] = [path.join(directory, 'redis.conf'), path.join(directory, 'redis.pid')];
  const password = keptSecret(settings, 'redis-password');
  const port = await privatePort(settings, 'redis-port');
  mkdirSync(directory, { recursive: true, mode: 0o700 });
  // In a file, because anyone on the machine can read a command line.
  writeFileSync(
    file,
    `# Written anew at every start.${CONFIGURATION}port ${port}\nrequirepass ${password}\n`,
    { mode: 0o600 },
  );
  const url = `redis://:${password}@127.0.0.1:${port}`;
  const server = await keptServer({
    name: 'Redis',
    command: [executable, file, '--dir', directory, '--pidfile', pidFile],
    logFile: dataFile(settings, 'redis.log'),
    pidFile,
    answers: () => answers(url),
  });
  return { url, server };
}
