import { readLookupRequest } from '../lookup/lookup-request';
import { understood } from '../lookup/understood';
import { differences } from './differences';
import { questionOf, readKept } from './kept-answer';

const holder = (username, certain = true, session = {}) => ({ username, certain, evidence: [{ session }] });
const answer = (verdict, candidates = [], reason = undefined) => ({
  verdict,
  candidates,
  warnings: [],
  coverage: { explanation: reason ? { reason } : null },
});
const named = (...args) => answer('identified', [holder(...args)]);
const foreign = answer('none', [], 'not-our-address');

test.each([
  ['nothing', named('amber'), named('amber'), 0],
  ['becoming certain', named('amber', false), named('amber'), 0],
  [
    'proof that logging was whole',
    answer('none', [], 'logging-unproven'),
    answer('none', [], 'logging-whole'),
    0,
  ],
  ['losing certainty', named('amber'), named('amber', false), 1],
  ['another holder', named('amber'), named('basil'), 2],
  ['another SIM under one name', named('apn', true, { imsi: '1' }), named('apn', true, { imsi: '2' }), 2],
  ['a rival', named('amber'), answer('ambiguous', [holder('amber', false), holder('basil', false)]), 2],
  ['a gap found later', answer('none', [], 'logging-whole'), answer('none', [], 'logging-gap'), 1],
  ['an address that is ours after all', foreign, answer('none', [], 'logging-gap'), 1],
  ['a backlog', foreign, { ...answer('none', [], 'logging-gap'), warnings: [{ code: 'backlog' }] }, 0],
])('%s', (_, before, now, count) => {
  expect(differences(before, now)).toHaveLength(count);
});

test.each([
  { time: '2026-03-04T14:05:09.250Z', toleranceSeconds: 0.1 },
  { time: '04/03/2026 14:05', dateOrder: 'dmy', timeZone: 'Asia/Karachi', protocol: 'udp' },
  { time: '2026-03-04', timeZone: 'UTC', toleranceSeconds: 3600, destinationIp: '192.0.2.80:443' },
  { time: '2026-03-04T00:00:00Z', until: '2026-03-06T01:00:00Z' },
])('%j is asked again as it was understood, whatever the default tolerance has become', (request) => {
  const { question, when } = readLookupRequest({ ip: '203.0.113.7:40312', ...request }, 5);
  const given = {
    time: new Date(question.at).toISOString(),
    toleranceSeconds: question.tolerance / 1000,
    understood: understood(question, when),
  };
  expect(readLookupRequest(questionOf(given), 60).question).toEqual(question);
});

test('an answer of the first release gets its reading', () => {
  const { answer: read } = readKept({
    request: { ip: '203.0.113.7', port: 40312, time: '2026-03-04T19:05:09', timeZone: 'Asia/Karachi' },
    answer: { verdict: 'none', time: '2026-03-04T14:05:09.000Z', toleranceSeconds: 5, candidates: [] },
  });
  expect(questionOf(read)).toMatchObject({
    port: 40312,
    time: '2026-03-04T14:05:09.000Z',
    toleranceSeconds: 5,
  });
  expect(read.coverage).toEqual({ explanation: null, gaps: [] });
});
