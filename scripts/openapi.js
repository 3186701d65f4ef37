// Rewrites docs/openapi.json from the API's source, and the console's types from that.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

require('./prepare').prepare();
const printer = path.join(__dirname, '../dist/apps/api/src/print-openapi.js');
const document = execFileSync(process.execPath, [printer], {
  maxBuffer: Infinity,
  stdio: ['ignore', 'pipe', 2],
});
fs.writeFileSync(path.join(__dirname, '../docs/openapi.json'), document);
void require('./build-console').writeApiTypes();
