// Installs dependencies and builds, each only if its inputs have changed. It runs before either exists,
// so it is plain JavaScript with no imports but Node's.
const { spawnSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '..');
const inRoot = (...names) => path.join(root, ...names);
const LOCK = inRoot('.prepare.lock');
const STAMP = inRoot('dist', '.built-from');

function fail(message) {
  console.error(`hummingbird: ${message}`);
  process.exit(1);
}

function read(file) {
  try {
    return fs.readFileSync(file, 'utf8');
  } catch {
    return null;
  }
}

function digest(files) {
  const hash = createHash('sha256');
  for (const file of files) hash.update(`${file}\0${read(inRoot(file))}\0`);
  return hash.digest('hex');
}

function sources() {
  return JSON.parse(read(inRoot('tsconfig.json')))
    .include.filter((folder) => fs.existsSync(inRoot(folder)))
    .flatMap((folder) =>
      fs.readdirSync(inRoot(folder), { recursive: true }).map((file) => path.join(folder, file)),
    )
    .filter((file) => /(?<!\.spec|\.fixtures)\.ts$/.test(file))
    .sort();
}

/** Output goes to standard error, as standard output may be a command's result. */
function run(command, args) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: ['ignore', 2, 2] });
  if (status !== 0) fail(`"${[command, ...args].join(' ')}" failed${error ? `: ${error.message}` : '.'}`);
}

/** npm writes its own list of what it installed, last of all. */
function isInstalled() {
  const packagesIn = (...names) => JSON.parse(read(inRoot(...names)) ?? '{}').packages ?? {};
  const installed = packagesIn('node_modules', '.package-lock.json');
  return Object.entries(packagesIn('package-lock.json')).every(
    ([name, { version, optional, devOptional }]) =>
      !name || optional || devOptional || installed[name]?.version === version,
  );
}

function install() {
  console.error('Installing dependencies…');
  run('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund']);
}

const buildInputs = () => digest(['package-lock.json', 'tsconfig.json', ...sources()]);
const isBuilt = () => read(STAMP) === buildInputs();

function build() {
  console.error('Building…');
  const inputs = buildInputs();
  fs.rmSync(STAMP, { force: true });
  run(process.execPath, [inRoot('node_modules', 'typescript', 'bin', 'tsc')]);
  fs.writeFileSync(STAMP, inputs);
}

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return error.code === 'EPERM';
  }
}

/** Several instances may start from one checkout at once. A link is made whole or not at all. */
function takeLock() {
  for (;;) {
    try {
      return fs.symlinkSync(String(process.pid), LOCK);
    } catch (error) {
      if (error.code !== 'EEXIST')
        fail(`Cannot build in ${root} (${error.code}). Run "npm run build" as its owner.`);
    }
    try {
      const holder = Number(fs.readlinkSync(LOCK));
      if (holder === process.pid || !isRunning(holder)) fs.unlinkSync(LOCK);
    } catch (error) {
      if (error.code !== 'ENOENT') fail(`Cannot use ${LOCK} (${error.code}). Remove it.`);
    }
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
  }
}

function prepare() {
  if (parseInt(process.versions.node, 10) < 20)
    fail(`Node is version ${process.version}. It must be 20 or later.`);
  if (isInstalled() && isBuilt()) return;
  takeLock();
  if (!isInstalled()) install();
  if (!isBuilt()) build();
  fs.unlinkSync(LOCK);
}

module.exports = { prepare };
if (require.main === module) prepare();
