import { randomBytes } from 'node:crypto';
import { Client } from 'pg';

/** Settings for an empty database and an unused Redis prefix on the run's servers. */
export async function emptyServers() {
  const name = `test_${randomBytes(6).toString('hex')}`;
  const client = new Client(process.env.TEST_DATABASE_URL);
  await client.connect();
  await client.query(`CREATE DATABASE ${name}`).finally(() => client.end());
  return {
    DATABASE_URL: process.env.TEST_DATABASE_URL.replace('/hummingbird?', `/${name}?`),
    REDIS_URL: process.env.TEST_REDIS_URL,
    HB_REDIS_PREFIX: name,
  };
}
