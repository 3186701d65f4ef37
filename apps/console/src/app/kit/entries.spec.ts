import { Problem } from '../api/problem';
import { entriesOf, linesOf, namingEntry } from './entries';

test('a list may be pasted with any usual separator, and a range with spaces stays one entry', () => {
  expect(entriesOf(' 80, 443;8000 – 8080\r\n\n2001:db8::/32\t')).toEqual([
    '80',
    '443',
    '8000-8080',
    '2001:db8::/32',
  ]);
  expect(linesOf('Deny TCP, *\r\n\n x ')).toEqual(['Deny TCP, *', 'x']);
});

test('a refusal of one entry names the entry, and any other is left as it is', () => {
  const rethrow = namingEntry({ 'filters.ports': [53, 'x'] });
  expect(() => rethrow(new Problem(400, 'filters.ports.1 must be a number', 'filters.ports.1'))).toThrow(
    expect.objectContaining({ message: '“x” must be a number', field: 'filters.ports' }),
  );
  expect(() => rethrow(new Problem(400, 'name is required', 'name'))).toThrow('name is required');
});
