import { spawnSync } from 'node:child_process';
import {
  chownSync,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { StartupError } from '#libs/config';
import { type Account, isRoot } from './programs';

export const ROLE = 'hummingbird';

/** PostgreSQL refuses root, so under root it runs as the owner of its files: at first `postgres`, or else `nobody`. */
function accountFor(home: string): Account | undefined {
  if (!isRoot()) return undefined;
  const { uid, gid } = statSync(home);
  if (uid !== 0) return { uid, gid };
  const id = (flag: string): number =>
    Number(spawnSync('id', [flag, 'postgres'], { encoding: 'utf8' }).stdout) || 65534;
  return { uid: id('-u'), gid: id('-g') };
}

/** The files of the private PostgreSQL, and how its account reaches them. */
export class PostgresCluster {
  readonly directory: string;
  readonly account?: Account;
  /** Where that account cannot enter a parent, such as /root, it is handed the open directory as descriptor 4. */
  readonly handle?: number;

  constructor(private readonly home: string) {
    mkdirSync(home, { recursive: true, mode: 0o700 });
    this.directory = path.join(home, 'cluster');
    this.account = accountFor(home);
    if (!this.account) return;
    chownSync(home, this.account.uid, this.account.gid);
    if (spawnSync('test', ['-x', home], { ...this.account, cwd: '/' }).status !== 0)
      this.handle = openSync(home, 'r');
  }

  /** The major version that made the files, which only that version can open. Null before the first start. */
  version(): number | null {
    const file = path.join(this.directory, 'PG_VERSION');
    return existsSync(file) ? Number(readFileSync(file, 'utf8')) : null;
  }

  /** A file's path for PostgreSQL's programs. */
  seenAs(name: string): string {
    return path.join(this.handle === undefined ? this.home : '/proc/self/fd/4', name);
  }

  /** Made under another name and then renamed, so that an interrupted first start leaves no half of a cluster. */
  create(postgres: string, password: string): void {
    const [draft, passwordFile] = [path.join(this.home, 'draft'), path.join(this.home, 'password')];
    rmSync(draft, { recursive: true, force: true });
    writeFileSync(passwordFile, password);
    if (this.account) chownSync(passwordFile, this.account.uid, this.account.gid);
    const locale = ['--encoding=UTF8', '--locale=C', '--lc-ctype=C.UTF-8'];
    const access = [`--username=${ROLE}`, '--auth=scram-sha-256', `--pwfile=${this.seenAs('password')}`];
    const initdb = path.join(path.dirname(postgres), 'initdb');
    this.run(initdb, ['-D', this.seenAs('draft'), '--data-checksums', ...locale, ...access]);
    this.run(
      postgres,
      ['--single', '-D', this.seenAs('draft'), '-c', 'exit_on_error=on', 'postgres'],
      `CREATE DATABASE ${ROLE}\n`,
    );
    rmSync(passwordFile);
    renameSync(draft, this.directory);
  }

  private run(executable: string, args: string[], input = ''): void {
    const { status, stderr, error } = spawnSync(executable, args, {
      ...this.account,
      cwd: '/',
      env: { PATH: process.env.PATH },
      encoding: 'utf8',
      input,
      stdio: ['pipe', 'ignore', 'pipe', 'ignore', this.handle ?? 'ignore'],
    });
    if (status !== 0)
      throw new StartupError(`Cannot create the database in ${this.home}: ${stderr || error?.message}`);
  }
}
