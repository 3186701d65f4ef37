// Sets up, then runs every check even if one fails, and ends with one line of totals. Arguments go to Jest.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

require('./prepare').prepare();
const { requireProgram } = require('../dist/apps/cli/src/servers/install');

const SENDERS = [
  { title: "FreeRADIUS's radclient", executable: 'radclient', versionFlag: '-v', debian: 'freeradius-utils' },
  { title: "util-linux's logger", executable: 'logger', versionFlag: '--version', debian: 'bsdutils' },
];

const passes = (...args) =>
  spawnSync('npx', args, { cwd: path.join(__dirname, '..'), stdio: 'inherit' }).status === 0;

function jest() {
  const directory = fs.mkdtempSync(path.join(os.tmpdir(), 'hummingbird-results-'));
  const file = path.join(directory, 'jest.json');
  const succeeded = passes('jest', '--json', '--outputFile', file, ...process.argv.slice(2));
  const results = fs.existsSync(file) ? JSON.parse(fs.readFileSync(file, 'utf8')) : {};
  fs.rmSync(directory, { recursive: true });
  const { numPassedTests = 0, numFailedTests = 0, numPendingTests = 0 } = results;
  // A suite that cannot load fails no test of its own.
  return {
    passed: numPassedTests,
    failed: Math.max(numFailedTests, succeeded ? 0 : 1),
    skipped: numPendingTests,
  };
}

async function main() {
  const checks = [];
  for (const sender of SENDERS) {
    await requireProgram({ ...sender, accepts: () => true }).catch((error) => {
      console.error(`${error.message}\nThe tests that use it are skipped.`);
      if (process.env.CI) checks.push(false);
    });
  }
  for (const check of ['tsc --noEmit', 'eslint --max-warnings 0 .', 'prettier --check .']) {
    console.log(check);
    checks.push(passes(...check.split(' ')));
  }
  const { passed, failed, skipped } = jest();
  const failures = failed + checks.filter((ok) => !ok).length;
  console.log(`${passed} passed, ${failures} failed${skipped > 0 ? `, ${skipped} skipped` : ''}`);
  process.exitCode = failures > 0 ? 1 : 0;
}

void main();
