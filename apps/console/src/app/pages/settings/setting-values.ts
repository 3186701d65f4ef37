import { entriesOf, linesOf } from '../../kit/entries';
import type { Setting } from './setting-groups';

type Tree = Record<string, unknown>;

export const valueAt = (tree: unknown, path: string): unknown =>
  path.split('.').reduce((branch, name) => (branch as Tree | undefined)?.[name], tree);

/** From values by their dotted paths to the nested object that the API takes. */
export function nested(values: Tree): Tree {
  const tree: Tree = {};
  for (const [path, value] of Object.entries(values)) {
    const names = path.split('.');
    const branch = names.slice(0, -1).reduce((parent, name) => (parent[name] ??= {}) as Tree, tree);
    branch[names.at(-1) ?? ''] = value;
  }
  return tree;
}

export const toInput = ({ input }: Setting, value: unknown): unknown =>
  Array.isArray(value) ? value.join(input === 'lines' ? '\n' : ', ') : value;

/** An entry that is no number is passed on, for the API to say what is wrong with it. */
export function fromInput({ input }: Setting, typed: unknown): unknown {
  if (typeof typed !== 'string') return typed;
  if (input === 'numbers')
    return entriesOf(typed).map((entry) => (/^\d+$/.test(entry) ? Number(entry) : entry));
  return input === 'lines' ? linesOf(typed) : typed;
}
