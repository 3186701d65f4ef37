import { spawnSync } from 'node:child_process';
import { createInterface } from 'node:readline/promises';
import { StartupError } from '#libs/config';
import { condaHome, findProgram, isOnPath, isRoot, type Program } from './programs';

const atTerminal = (): boolean => process.stdin.isTTY && process.stderr.isTTY;

function withApt(...programs: Program[]): string {
  const packages = programs.map(({ debian }) => debian).join(' ');
  const sudo = isRoot() ? '' : 'sudo ';
  return `${sudo}apt-get update && ${sudo}DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends ${packages}`;
}

const quoted = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

function withConda({ conda = '' }: Program): string {
  const name = conda.replace('>=', '-from-').replace('=', '-');
  return `micromamba create -y -r ${quoted(condaHome())} -n ${name} --override-channels -c conda-forge ${quoted(conda)}`;
}

/** Those that can work here, least intrusive first. */
function installCommands(program: Program): string[] {
  const maySudo = (): boolean =>
    isOnPath('sudo') && (atTerminal() || spawnSync('sudo', ['-n', 'true']).status === 0);
  const apt = isOnPath('apt-get') && (isRoot() || maySudo()) ? [withApt(program)] : [];
  const conda = program.conda !== undefined && isOnPath('micromamba') ? [withConda(program)] : [];
  return isRoot() ? [...apt, ...conda] : [...conda, ...apt];
}

async function mayRun(title: string, command: string): Promise<boolean> {
  process.stderr.write(`${title} is not on this machine. This installs it:\n  ${command}\n`);
  if (!atTerminal()) return true;
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question('Run it now? [Y/n] ').catch(() => 'n');
  terminal.close();
  return /^(?:y|yes|)$/i.test(answer.trim());
}

export class MissingPrograms extends StartupError {
  constructor(readonly programs: Program[]) {
    const byApt = isOnPath('apt-get') || programs.some(({ conda }) => conda === undefined);
    const command = byApt ? withApt(...programs) : programs.map(withConda).join(' && ');
    super(
      `Install ${programs.map(({ title }) => title).join(' and ')} with this command, and try again:\n  ${command}`,
    );
  }
}

/** The program's path: as found on the machine, or else after installing Debian's or conda-forge's build. */
export async function requireProgram(program: Program): Promise<string> {
  let file = findProgram(program);
  for (const command of file ? [] : installCommands(program)) {
    if (!(await mayRun(program.title, command))) break;
    spawnSync('sh', ['-c', command], { stdio: [atTerminal() ? 0 : 'ignore', 2, 2] });
    if ((file = findProgram(program))) break;
  }
  if (file) return file;
  throw new MissingPrograms([program]);
}
