// Sets up, then runs every check even if one fails, and ends with one line of totals. Arguments go to Jest.
const { execFile, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const isBuilt = require('./prepare').prepare({ withConsole: true });
const { requireChromium } = require('./chromium');
const { requireProgram } = require('../dist/apps/cli/src/servers/install');

const SENDERS = [
  { title: "FreeRADIUS's radclient", executable: 'radclient', versionFlag: '-v', debian: 'freeradius-utils' },
  { title: "util-linux's logger", executable: 'logger', versionFlag: '--version', debian: 'bsdutils' },
];

// Their packages start services, so they are installed under CI alone. Elsewhere their tests run if they are there.
const DAEMONS = [
  { title: 'rsyslog', executable: 'rsyslogd', versionFlag: '-v', debian: 'rsyslog-gnutls' },
  { title: 'FreeRADIUS', executable: 'freeradius', versionFlag: '-v', debian: 'freeradius' },
  { title: 'nfdump', executable: 'nfdump', versionFlag: '-V', debian: 'nfdump' },
];

const cwd = path.join(__dirname, '..');

/** They run beside the tests, so their output is held until those have ended. */
async function staticChecks() {
  const results = [];
  for (const check of ['tsc --noEmit', 'eslint --max-warnings 0 .', 'prettier --check .']) {
    results.push(
      await new Promise((done) =>
        execFile('npx', check.split(' '), { cwd, maxBuffer: Infinity }, (error, stdout, stderr) =>
          done({ passed: !error, output: `${check}: ${error ? 'failed' : 'passed'}\n${stdout}${stderr}` }),
        ),
      ),
    );
  }
  return results;
}

async function jest() {
  const directory = fs.mkdtempSync(path.join(os.tmpdir(), 'hummingbird-results-'));
  const file = path.join(directory, 'jest.json');
  const args = ['jest', '--json', '--outputFile', file, ...process.argv.slice(2)];
  const [status] = await once(spawn('npx', args, { cwd, stdio: 'inherit' }), 'exit');
  const results = fs.existsSync(file) ? JSON.parse(fs.readFileSync(file, 'utf8')) : {};
  fs.rmSync(directory, { recursive: true });
  const { numPassedTests = 0, numFailedTests = 0, numPendingTests = 0 } = results;
  // A suite that cannot load fails no test of its own.
  return {
    passed: numPassedTests,
    failed: Math.max(numFailedTests, status === 0 ? 0 : 1),
    skipped: numPendingTests,
  };
}

async function main() {
  const checks = [isBuilt];
  await requireChromium().catch((error) =>
    console.error(`${error.message}\nThe console's tests fail without it.`),
  );
  for (const sender of SENDERS) {
    await requireProgram({ ...sender, accepts: () => true }).catch((error) => {
      console.error(`${error.message}\nThe tests that use it are skipped.`);
      if (process.env.CI) checks.push(false);
    });
  }
  for (const peer of process.env.CI ? DAEMONS : []) {
    await requireProgram({ ...peer, accepts: () => true }).catch((error) => console.error(error.message));
  }
  const [{ passed, failed, skipped }, results] = await Promise.all([jest(), staticChecks()]);
  for (const result of results) {
    process.stdout.write(result.output);
    checks.push(result.passed);
  }
  const failures = failed + checks.filter((ok) => !ok).length;
  console.log(`${passed} passed, ${failures} failed${skipped > 0 ? `, ${skipped} skipped` : ''}`);
  process.exitCode = failures > 0 ? 1 : 0;
}

void main();
