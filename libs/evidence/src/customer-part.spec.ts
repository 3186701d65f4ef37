import { iso } from '#libs/domain';
import { customerPart, digestOf } from './customer-part';

const moment = iso(100_000);
const ANSWER = { time: moment, toleranceSeconds: 10, understood: { from: moment, to: moment } };
const period = (since, until, more = {}) => ({
  name: 'Customer 1',
  since: since * 1000,
  until: until && until * 1000,
  ...more,
});

test.each([
  ['one period', [period(0, null)], 1, null],
  ['a move', [period(0, 105), period(105, null, { address: 'New Road' })], 2, 'details-changed'],
  ['another name', [period(0, 105), period(105, null, { name: 'Customer 2' })], 0, 'changed-hands'],
  [
    'a namesake',
    [period(0, 105, { nationalId: '1' }), period(105, null, { nationalId: '2' })],
    0,
    'changed-hands',
  ],
  ['details that begin just after the time', [period(105, null)], 0, null],
  ['details that ended at the time', [period(0, 100)], 0, null],
  ['details that begin just before it', [period(95, null)], 1, 'part-of-time'],
  ['a hole between two periods', [period(0, 102), period(105, null)], 2, 'part-of-time'],
])('%s', (_, periods, given, caution) => {
  const part = customerPart(periods, ANSWER);
  expect([part.periods.length, part.caution]).toEqual([given, caution]);
});

test('a correction changes the digest, and a later end does not', () => {
  const digest = (...args) => digestOf(customerPart([period(...args)], ANSWER));
  expect(digest(0, 5000)).toBe(digest(0, null));
  expect(digest(0, null, { address: 'New Road' })).not.toBe(digest(0, null));
});
