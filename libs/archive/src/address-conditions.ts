// Addresses are stored as text, which any reader understands and which compresses as well as numbers.
import { addressBytes, groupBy, prefixLength } from '#libs/domain';
import { literal } from './engine';

const hexOfGroups = (groups: string): string =>
  `array_to_string(list_transform(string_split(${groups}, ':'), lambda part: lpad(part, 4, '0')), '')`;

const ipv4Number = (column: string): string =>
  [1, 2, 3, 4]
    .map((place) => `try_cast(split_part(${column}, '.', ${place}) AS BIGINT) * ${256 ** (4 - place)}`)
    .join(' + ');

function ipv6Bits(column: string): string {
  const [head, tail] = [1, 2].map((part) => hexOfGroups(`split_part(${column}, '::', ${part})`));
  const hex = `CASE WHEN contains(${column}, '::') THEN rpad(${head}, (32 - length(${tail}))::INTEGER, '0') || ${tail} ELSE ${head} END`;
  return `CASE WHEN contains(${column}, ':') AND NOT contains(${column}, '.') THEN unhex(${hex})::BIT::VARCHAR END`;
}

const bitsOf = (network: string): string =>
  addressBytes(network.replace(/\/.*/, ''))
    .map((byte) => byte.toString(2).padStart(8, '0'))
    .join('')
    .slice(0, prefixLength(network));

/** That a column lies in one of some networks. Each prefix length costs one test, however many networks have it. */
export function addressWithin(column: string, networks: readonly string[]): string {
  const shapeOf = (network: string): string =>
    network.includes('/') ? `${network.includes(':') ? 6 : 4}/${prefixLength(network)}` : 'host';
  const tests = [...groupBy(networks, shapeOf)].map(([shape, group]) => {
    if (shape === 'host') return `${column} IN (${group.map(literal).join(', ')})`;
    const length = Number(shape.slice(2));
    const prefixes = group.map(bitsOf);
    return shape.startsWith('6')
      ? `left(${ipv6Bits(column)}, ${length}) IN (${prefixes.map(literal).join(', ')})`
      : `(${ipv4Number(column)}) >> ${32 - length} IN (${prefixes.map((bits) => parseInt(`0${bits}`, 2)).join(', ')})`;
  });
  return `(${tests.join(' OR ') || 'false'})`;
}
