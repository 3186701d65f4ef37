import fc from 'fast-check';
import { blockEvent } from '../connections/connection.fixtures';
import { T0 } from '../time/time.fixtures';
import { arrivalsOf, seeded } from '../values/arrivals.fixtures';
import { blockMappings } from './mapping';

const [A, B] = ['100.64.0.7', '100.64.0.8'];
const seconds = (at) => (at === null ? null : (at - T0) / 1000);
const stretches = (...events) =>
  blockMappings(events.map((event) => blockEvent(...event))).map(({ privateIp, started, ended }) => [
    privateIp,
    seconds(started),
    seconds(ended),
  ]);

test('an open, its confirmations and its close are one stretch', () => {
  expect(stretches(['close', 90], ['active', 60], ['open', 0])).toEqual([[A, 0, 90]]);
});

test('a block first seen in a confirmation has no known start', () => {
  expect(stretches(['active', 60], ['close', 90])).toEqual([[A, null, 90]]);
});

test('a block changes hands within one second', () => {
  expect(stretches(['open', 0, B], ['open', 50, A], ['close', 50, B])).toEqual([
    [B, 0, 50],
    [A, 50, null],
  ]);
});

test('a block is given back and taken again within one second', () => {
  expect(stretches(['open', 0], ['open', 50], ['close', 50])).toEqual([
    [A, 0, 50],
    [A, 50, null],
  ]);
});

test('a holder who came and went within one second is closed', () => {
  expect(stretches(['open', 0, B], ['open', 0, A], ['close', 0, B], ['close', 9, A])).toEqual([
    [B, 0, 0],
    [A, 0, 9],
  ]);
});

test("a stretch does not span another holder's close", () => {
  expect(stretches(['open', 0, A], ['close', 50, B], ['close', 100, A])).toEqual([
    [A, 0, null],
    [B, null, 50],
    [A, null, 100],
  ]);
});

test('blocks of two protocols do not close each other', () => {
  expect(stretches(['open', 0, A, { protocol: 6 }], ['close', 50, A, { protocol: 17 }])).toEqual([
    [A, 0, null],
    [A, null, 50],
  ]);
});

test('one doubtful time marks the stretch', () => {
  const events = [blockEvent('open', 0), blockEvent('close', 9, A, { timeSource: 'doubtful' })];
  expect(blockMappings(events)).toMatchObject([{ timeSource: 'doubtful' }]);
});

test('any order and repeats give the same stretches', () => {
  const event = fc
    .tuple(fc.constantFrom('open', 'active', 'close'), fc.nat(3), fc.constantFrom(A, B))
    .map((parts) => blockEvent(...parts));
  const cases = fc
    .array(event, { minLength: 1, maxLength: 8 })
    .chain((events) => fc.tuple(fc.constant(events), arrivalsOf(events)));
  fc.assert(
    fc.property(cases, ([events, steps]) => {
      expect(blockMappings(steps.flat())).toEqual(blockMappings(events));
    }),
    seeded(),
  );
});
