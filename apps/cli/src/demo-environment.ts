import path from 'node:path';
import { type Environment, parseSettings } from '#libs/config';

/** The demo has a directory and servers of its own and listens on loopback alone, so it never meets real data. */
export const demoEnvironment = (environment: Environment): Environment => ({
  ...environment,
  HB_DATA_DIR: path.join(parseSettings(environment).HB_DATA_DIR, 'hummingbird-demo'),
  DATABASE_URL: '',
  REDIS_URL: '',
  HB_BIND: '127.0.0.1',
  HB_SOURCES: '127.0.0.1',
});
