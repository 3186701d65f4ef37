// One real PostgreSQL and one real Redis for the whole run, started the way `hummingbird up` starts them.
const { chmodSync, mkdirSync, mkdtempSync } = require('node:fs');
const { tmpdir } = require('node:os');
const path = require('node:path');

module.exports = async () => {
  require('../../scripts/prepare').prepare();
  const { parseSettings } = require('../../dist/libs/config/src');
  const { privatePostgres } = require('../../dist/apps/cli/src/servers/private-postgres');
  const { privateRedis } = require('../../dist/apps/cli/src/servers/private-redis');

  const directory = mkdtempSync(path.join(tmpdir(), 'hummingbird-servers-'));
  chmodSync(directory, 0o711);
  const settings = parseSettings({ HB_DATA_DIR: directory });
  globalThis.testServers = { directory, running: [] };
  for (const [name, prepare] of Object.entries({
    TEST_DATABASE_URL: privatePostgres,
    TEST_REDIS_URL: privateRedis,
  })) {
    const { url, server } = await prepare(settings);
    await server.start();
    globalThis.testServers.running.push(server);
    process.env[name] = url;
  }

  process.env.TEST_CODE_CACHE = path.join(directory, 'code');
  mkdirSync(process.env.TEST_CODE_CACHE);
  const preload = JSON.stringify(require.resolve('./code-cache'));
  process.env.NODE_OPTIONS = `${process.env.NODE_OPTIONS ?? ''} --require ${preload}`;
};
