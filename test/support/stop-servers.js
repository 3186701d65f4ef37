const { rmSync } = require('node:fs');

module.exports = async () => {
  const { directory, running } = globalThis.testServers;
  await Promise.all(running.map((server) => server.stop()));
  rmSync(directory, { recursive: true });
};
