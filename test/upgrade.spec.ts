import { readdirSync, readFileSync } from 'node:fs';
import { brotliDecompressSync } from 'node:zlib';
import { Redis } from 'ioredis';
import { RunningInstance } from '#libs/harness';
import { emptyServers } from './support/servers';

// Each file was made by scripts/record-release.js, from a running release.
const RELEASES = `${__dirname}/releases`;

describe.each(readdirSync(RELEASES))('what %s holds', (file) => {
  const release = JSON.parse(brotliDecompressSync(readFileSync(`${RELEASES}/${file}`)).toString());
  let instance;

  beforeAll(async () => {
    const servers = await emptyServers();
    instance = await RunningInstance.create({ ...servers, HB_ADMIN_PASSWORD: release.password });
    await instance.sql(release.database);
    const redis = new Redis(servers.REDIS_URL);
    for (const [key, dump] of Object.entries(release.redis))
      await redis.restore(key.replace(/^hb/, servers.HB_REDIS_PREFIX), 0, Buffer.from(dump, 'base64'));
    redis.disconnect();
    await instance.up();
    await instance.settled(0);
  });
  afterAll(() => instance?.remove());

  test('gives the same look-ups, its backlog included', async () => {
    expect(release.lookups.length).toBeGreaterThan(40);
    for (const { question, answer } of release.lookups)
      expect(await instance.api('/lookups', question)).toMatchObject(answer);
  });

  test('gives the same searches', async () => {
    // What was open at the recording, on port 7, has been purged since or will be.
    const closed = (items) => items.filter(({ publicPort }) => publicPort !== 7);
    for (const [route, items] of Object.entries(release.lists))
      expect(closed((await instance.api(route)).items)).toMatchObject(closed(items));
    expect((await instance.api('/status')).connections.stored).toBeGreaterThanOrEqual(release.stored);
  });

  test('keeps its user, as an admin', async () => {
    expect((await instance.api('/users')).items).toMatchObject([{ username: 'admin', roles: ['Admin'] }]);
  });
});
