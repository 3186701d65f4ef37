import { parseSettings } from '#libs/config';
import { demoEnvironment } from './demo-environment';

test("the demo keeps an installation's ports, and none of its servers, senders or keys", () => {
  const real = {
    HB_DATA_DIR: '/srv/hummingbird',
    HB_HTTP_PORT: '8443',
    DATABASE_URL: 'postgres://db.example.net/hummingbird',
    REDIS_URL: 'redis://redis.example.net',
    HB_BIND: '0.0.0.0',
    HB_SOURCES: '192.0.2.0/24',
    HB_SECRET_KEY: 'k'.repeat(24),
  };
  const { DATABASE_URL, REDIS_URL, HB_SECRET_KEY, ...demo } = parseSettings(demoEnvironment(real));
  expect([DATABASE_URL, REDIS_URL, HB_SECRET_KEY]).toEqual([undefined, undefined, undefined]);
  expect(demo).toMatchObject({
    HB_DATA_DIR: '/srv/hummingbird/hummingbird-demo',
    HB_HTTP_PORT: 8443,
    HB_BIND: '127.0.0.1',
    HB_SOURCES: ['127.64.0.1', '127.64.0.2', '127.64.0.3'],
  });
});
