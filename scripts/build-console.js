// Builds the console into dist/console. With --types it stops after the API's types, which lint also needs.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const zlib = require('node:zlib');

const inRoot = (...names) => path.join(__dirname, '..', ...names);

async function writeApiTypes() {
  const { default: typesOf, astToString } = await import('openapi-typescript');
  // A field with a default may be left out of a request.
  const types = await typesOf(pathToFileURL(inRoot('docs/openapi.json')), { defaultNonNullable: false });
  fs.writeFileSync(inRoot('apps/console/src/app/api/schema.d.ts'), astToString(types));
}

/** Once here, and not for each request. Brotli's two highest levels would take as long as the build. */
function compress(directory) {
  for (const name of fs.readdirSync(directory).filter((name) => /\.(?:js|css)$/.test(name))) {
    const file = path.join(directory, name);
    const content = fs.readFileSync(file);
    fs.writeFileSync(`${file}.gz`, zlib.gzipSync(content, { level: 9 }));
    fs.writeFileSync(
      `${file}.br`,
      zlib.brotliCompressSync(content, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 9 } }),
    );
  }
}

async function main() {
  await writeApiTypes();
  if (process.argv.includes('--types')) return;
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [inRoot('node_modules/@angular/cli/bin/ng.js'), 'build'],
    {
      cwd: inRoot('apps/console'),
      encoding: 'utf8',
      env: { ...process.env, NO_COLOR: '1' },
    },
  );
  if (status === 0) return compress(inRoot('dist/console'));
  console.error(stdout + stderr);
  process.exitCode = 1;
}

module.exports = { writeApiTypes };
if (require.main === module) void main();
