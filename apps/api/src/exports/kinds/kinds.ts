import { InvalidInput } from '#libs/domain';
import { audit } from './audit';
import type { ExportKind } from './export-kind';
import { connections, sessions } from './searches';
import { summary } from './summary';

/** By their names in the API, which stored exports hold too. */
export const KINDS = { connections, sessions, summary, audit } satisfies Record<string, ExportKind>;

export type KindName = keyof typeof KINDS;
export const KIND_NAMES = Object.keys(KINDS) as KindName[];

export function kindNamed(name: string): ExportKind {
  if (Object.hasOwn(KINDS, name)) return KINDS[name as KindName];
  throw new InvalidInput('kind', `must be one of ${KIND_NAMES.join(', ')}`);
}
