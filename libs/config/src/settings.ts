import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { parse } from 'dotenv';
import { messageOf } from '#libs/domain';
import { StartupError } from './startup-error';
import { SECRET_VARIABLES, type Settings, type Variable, variables } from './variables';

export type Environment = Record<string, string | undefined>;

/** The injection token of `Settings`. */
export const SETTINGS = Symbol('settings');
/** The injection token of the name by which this process is known in logs and to servers. */
export const PROCESS_NAME = Symbol('process name');

function readEnvFile(file: string): Environment {
  if (!existsSync(file)) return {};
  try {
    const bytes = readFileSync(file);
    // Windows tools save UTF-16, or UTF-8 with a mark; TextDecoder drops the mark.
    const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
    return parse(new TextDecoder(encoding).decode(bytes));
  } catch (error) {
    throw new StartupError(`Cannot read ${path.resolve(file)}: ${messageOf(error)}`);
  }
}

/** The process's environment over the `.env` file. */
export const readEnvironment = (file = '.env'): Environment => ({ ...readEnvFile(file), ...process.env });

/** Variables that look like ours and are not: most likely misspelt. */
export const unknownVariables = (environment: Environment): string[] =>
  Object.keys(environment).filter((name) => /^hb_/i.test(name) && !(name in variables.shape));

/** `labels` names the flag that gave a variable its value, for the message. */
export function parseSettings(
  environment: Environment,
  labels: Partial<Record<Variable, string>> = {},
): Settings {
  // An empty value means the default, except that no ports at all is a choice.
  const given = Object.entries(environment).filter(
    ([name, value]) => value !== '' || name === 'HB_FILTER_PORTS',
  );
  const result = variables.safeParse(Object.fromEntries(given));
  if (result.success) return { ...result.data, HB_DATA_DIR: path.resolve(result.data.HB_DATA_DIR) };
  const problems = result.error.issues.map(({ path: [key], message }) => {
    const name = key as Variable;
    const value = SECRET_VARIABLES.has(name) ? '' : ` (it is ${JSON.stringify(environment[name])})`;
    return `${labels[name] ?? name} ${message}${value}.`;
  });
  throw new StartupError([...new Set(problems), 'Every setting is described in .env.example.'].join('\n'));
}
