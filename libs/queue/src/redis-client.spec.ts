import { parseSettings } from '#libs/config';
import { createRedis } from './redis-client';

const [PLAIN, TLS] = ['redis://127.0.0.1', 'rediss://127.0.0.1'];

test.each([
  [PLAIN, { HB_REDIS_TLS_CA: 'ca.pem' }, 'HB_REDIS_TLS_CA is set, so REDIS_URL must begin with rediss://'],
  [TLS, { HB_REDIS_TLS_CA: 'absent.pem' }, 'Cannot read HB_REDIS_TLS_CA'],
  [TLS, { HB_REDIS_TLS_CA: 'package.json' }, 'certificates in PEM form'],
  [TLS, { HB_REDIS_TLS_KEY: 'package.json' }, 'Set both'],
  [
    TLS,
    { HB_REDIS_TLS_CERT: 'package.json', HB_REDIS_TLS_KEY: 'package.json' },
    'Cannot use HB_REDIS_TLS_CERT',
  ],
  [`${PLAIN}/2`, { HB_REDIS_NODES: '127.0.0.1:7000' }, 'A Redis Cluster has no database 2'],
  [PLAIN, { HB_REDIS_NODES: '127.0.0.1' }, 'HB_REDIS_NODES must be nodes as host:port'],
  [PLAIN, { HB_REDIS_NODES: '127.0.0.1:70000' }, 'HB_REDIS_NODES must be nodes as host:port'],
])('%s with %j is refused before anything connects', (url, environment, message) => {
  expect(() => createRedis(url, 'fails', parseSettings(environment))).toThrow(message);
});
