import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';

// `npm test` hands down its own project and flags. A user's shell has neither.
const OF_THIS_RUN = /^npm_(?:command|package_|lifecycle_|config_(?:local_prefix|loglevel))/;
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !OF_THIS_RUN.test(name)));

export const run = async (cwd, command, ...args) =>
  (await promisify(execFile)(command, args, { cwd, env, maxBuffer: Infinity })).stdout;

export const npm = (cwd, ...args) => run(cwd, 'npm', ...args, '--prefer-offline', '--no-audit', '--no-fund');

function write(file, content) {
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, typeof content === 'string' ? content : JSON.stringify(content));
}

/** An empty project that prefers the checkout's versions, so that a new release of a library fails no test. */
export function emptyProject(directory) {
  write(path.join(directory, 'package.json'), {});
  cpSync('package-lock.json', path.join(directory, 'package-lock.json'));
}

const copying = (...folders) =>
  folders
    .map((folder) => JSON.stringify([path.resolve('dist', folder), `dist/${folder}`, { recursive: true }]))
    .map((args) => `require('node:fs').cpSync(...${args});`)
    .join('\n');

/**
 * Commits the package and its build scripts. Compiling takes minutes, so stand-ins for the two compilers copy
 * the checkout's build. All else is real: npm must run the build, and pack what git ignores.
 */
export async function gitRepository(directory) {
  const within = (...names) => path.join(directory, ...names);
  for (const name of [
    '.env.example',
    '.gitignore',
    '.npmrc',
    'bin',
    'package-lock.json',
    'scripts',
    'tsconfig.json',
  ])
    cpSync(name, within(name), { recursive: true });
  write(within('stand-in', 'package.json'), { name: 'typescript', version: '0.0.0' });
  write(within('stand-in', 'bin', 'tsc'), copying('apps', 'libs', 'migrations'));
  write(within('scripts', 'build-console.js'), copying('console'));
  const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
  write(within('package.json'), { ...manifest, devDependencies: { typescript: 'file:stand-in' } });
  await npm(directory, 'install', '--package-lock-only', '--force');
  const git = (...args) =>
    run(directory, 'git', '-c', 'user.name=Test', '-c', 'user.email=test@example.org', ...args);
  await git('init');
  await git('add', '.');
  await git('commit', '--no-gpg-sign', '--message', 'Unbuilt');
}
