import { inWords, possibleHolders } from './verdict-words';

const candidate = (username, session = {}, certain = true) => ({
  username,
  certain,
  evidence: [{ session }],
});
const answer = (verdict, candidates, port = 5000): any => ({
  verdict,
  candidates,
  coverage: { explanation: null },
  understood: { ip: '203.0.113.7', port, protocol: null, destinationIp: null, destinationPort: null },
});
const phone = (last) =>
  candidate('internet', { msisdn: `44770090012${last}`, imsi: `00101012345678${last}` });

test.each([
  [candidate('amber', { macAddress: 'aa:bb:cc:00:11:22' }), 'good', 'amber'],
  [candidate('amber', {}, false), 'warn', 'Possibly amber'],
  [phone(1), 'good', 'internet (MSISDN 447700900121, IMSI 001010123456781)'],
  [
    candidate(null, { macAddress: 'aa:bb:cc:00:11:22' }),
    'good',
    'A session with no user name (MAC aa:bb:cc:00:11:22)',
  ],
])('the headline tells the holder from every other: %#', (holder, tone, headline) => {
  expect(inWords(answer('identified', [holder]))).toMatchObject({ tone, headline });
});

test('copied text tells phones of one user name apart, and names nobody where the port is missing', () => {
  expect(possibleHolders(answer('ambiguous', [phone(1), phone(2)]))).toEqual([
    'internet (MSISDN 447700900121, IMSI 001010123456781)',
    'internet (MSISDN 447700900122, IMSI 001010123456782)',
  ]);
  expect(possibleHolders(answer('ambiguous', [phone(1), phone(2)], null))).toEqual([]);
});
