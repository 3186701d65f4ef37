import { readEndpoint, readWrittenPort } from './written-address';

test.each([
  ['203.0.113.7', '203.0.113.7', null],
  [' 203. 0.113 .7\u00a0', '203.0.113.7', null],
  ['203.0.113[.]7', '203.0.113.7', null],
  ['203.000.113.007', '203.0.113.7', null],
  ['203.0.113.010', '203.0.113.10', null],
  ['::ffff:203.0.113.7', '203.0.113.7', null],
  ['203.0.113.7/32', '203.0.113.7', null],
  ['203.0.113.7:40312', '203.0.113.7', 40312],
  ['203.0.113.7.40312', '203.0.113.7', 40312],
  ['203.0.113.7 port 40312', '203.0.113.7', 40312],
  ['[2001:DB8::7]:40312', '2001:db8::7', 40312],
  ['[2001:db8::7]', '2001:db8::7', null],
  ['2001:db8::7:443', '2001:db8::7:443', null],
])('%s', (text, ip, port) => expect(readEndpoint('ip', text)).toEqual({ ip, port }));

test.each([
  '203.0.113',
  '203.0.113.256',
  '203.0.113.7 1',
  '203.0.113.0/24',
  '203.0.113.7:70000',
  '3405803783',
  '',
])('%j is refused', (text) => expect(() => readEndpoint('ip', text)).toThrow(/^ip /));

test('a port may have been through a spreadsheet', () => {
  for (const text of ['40312', '40,312', '40.312', '40 312', '40312.0', '40312,00'])
    expect(readWrittenPort('port', text)).toBe(40312);
  for (const text of ['40.000', '1.5', '403,12', '-1', `40312${' '.repeat(100)}or 40313`])
    expect(() => readWrittenPort('port', text)).toThrow(/^port /);
});
