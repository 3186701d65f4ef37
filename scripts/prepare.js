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
const CONSOLE = path.join('apps', 'console');
const CONSOLE_STAMP = inRoot('dist', 'console', '.built-from');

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

function filesIn(folder) {
  if (!fs.existsSync(inRoot(folder))) return [];
  return fs
    .readdirSync(inRoot(folder), { recursive: true })
    .filter((file) => !/\.(?:spec|fixtures|d)\.ts$/.test(file))
    .map((file) => path.join(folder, file))
    .sort();
}

const sources = () =>
  JSON.parse(read(inRoot('tsconfig.json')))
    .include.flatMap(filesIn)
    .filter((file) => file.endsWith('.ts') && !file.startsWith(CONSOLE + path.sep));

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
  // An npm that runs this script hands down its own flags.
  const here = ['--prefix', root, '--no-global', '--no-dry-run'];
  run('npm', ['ci', ...here, '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund']);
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

const consoleInputs = () =>
  digest(['package-lock.json', 'docs/openapi.json', 'scripts/build-console.js', ...filesIn(CONSOLE)]);
const isConsoleBuilt = () => read(CONSOLE_STAMP) === consoleInputs();

function buildConsole() {
  console.error('Building the console…');
  const inputs = consoleInputs();
  const { status } = spawnSync(process.execPath, [inRoot('scripts', 'build-console.js')], {
    stdio: ['ignore', 2, 2],
  });
  if (status === 0) fs.writeFileSync(CONSOLE_STAMP, inputs);
  else console.error('hummingbird: The console could not be built. Everything else works without it.');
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

/** A package comes built and without its source, and may be read-only. */
const isPackage = () => !fs.existsSync(inRoot('tsconfig.json'));

/**
 * npm runs its "prepare" script before it packs, as it also does to install from git. But it runs it after `npm ci`
 * and for `npx` in a checkout too, where the build is left to the command that needs it.
 */
function npmIsPacking() {
  const { npm_command: command, npm_config_local_prefix: project } = process.env;
  return command === 'pack' || command === 'publish' || project !== root;
}

/** npm installs its temporary clone globally too, over the package that it is unpacking, and would report success. */
function refuseGlobalFromGit() {
  if (process.env.npm_config_global === 'true' && path.basename(root).startsWith('git-clone'))
    fail(
      'npm cannot install this globally from git. Run "npm pack <git URL>", and install the file that it makes.',
    );
}

/** Returns whether all was built. Only the console may fail without ending the process: logs must be taken regardless. */
function prepare({ withConsole = false } = {}) {
  // Angular, and the libraries that are ES modules alone, need it.
  if (!process.features.require_module)
    fail(`Node is version ${process.version}. It must be 20.19, 22.12 or later.`);
  if (isPackage()) {
    if (fs.existsSync(inRoot('dist', 'apps'))) return true;
    fail('This package was made without its build. Pack or install it again without --ignore-scripts.');
  }
  const lacksConsole = () => withConsole && !isConsoleBuilt();
  if (isInstalled() && isBuilt() && !lacksConsole()) return true;
  takeLock();
  if (!isInstalled()) install();
  if (!isBuilt()) build();
  if (lacksConsole()) buildConsole();
  fs.unlinkSync(LOCK);
  return !lacksConsole();
}

function main(flags) {
  if (flags.includes('--if-packing')) {
    refuseGlobalFromGit();
    if (!npmIsPacking()) return;
  }
  if (!prepare({ withConsole: flags.includes('--console') })) process.exitCode = 1;
}

module.exports = { prepare };
if (require.main === module) main(process.argv.slice(2));
