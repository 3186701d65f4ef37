import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';

export interface Account {
  uid: number;
  gid: number;
}

/** A program that HummingBird runs and does not ship. */
export interface Program {
  title: string;
  executable: string;
  /** What makes it print its version. */
  versionFlag: string;
  accepts(major: number): boolean;
  /** Executables that must lie beside it. */
  companions?: string[];
  /** Who will run it, if not we ourselves. */
  account?: Account;
  debian: string;
  conda?: string;
}

export const isRoot = (): boolean => process.getuid?.() === 0;

/** Where conda-forge's builds go. Root's are outside its home, which the account that runs PostgreSQL cannot enter. */
export const condaHome = (): string =>
  path.join(
    isRoot() ? '/var/cache' : process.env.XDG_CACHE_HOME || path.join(homedir(), '.cache'),
    'hummingbird',
  );

const pathDirectories = (): string[] => (process.env.PATH ?? '').split(path.delimiter).filter(Boolean);

export const isOnPath = (executable: string): boolean =>
  pathDirectories().some((directory) => existsSync(path.join(directory, executable)));

/** `bin` in each folder of a directory, latest version first. */
function binsIn(parent: string, prefix = ''): string[] {
  try {
    return readdirSync(parent)
      .filter((name) => name.startsWith(prefix))
      .sort((a, b) => b.localeCompare(a, 'en', { numeric: true }))
      .map((name) => path.join(parent, name, 'bin'));
  } catch {
    return [];
  }
}

function isUsable(file: string, program: Program): boolean {
  if (program.companions?.some((name) => !existsSync(path.join(path.dirname(file), name)))) return false;
  const { status, stdout } = spawnSync(file, [program.versionFlag], {
    ...program.account,
    cwd: '/',
    encoding: 'utf8',
  });
  return status === 0 && program.accepts(Number(/\d+(?=[.a-z])/.exec(stdout)?.[0]));
}

export function findProgram(program: Program): string | undefined {
  const distributions = [...binsIn('/usr/lib/postgresql'), ...binsIn('/usr', 'pgsql-')];
  return (
    [...pathDirectories(), ...distributions, ...binsIn(path.join(condaHome(), 'envs'))]
      .map((directory) => path.join(directory, program.executable))
      .filter((file) => existsSync(file))
      // Only for its companions' sake: Debian's redis-server is a link, and acts on the name it is called by.
      .map((file) => (program.companions ? realpathSync(file) : file))
      .find((file) => isUsable(file, program))
  );
}
