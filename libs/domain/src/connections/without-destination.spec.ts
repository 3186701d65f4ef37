import { reconcileConnections } from './connection';
import { built, row, teardown } from './connection.fixtures';
import { waysRound, withoutDestination } from './without-destination';

const bare = (record) => withoutDestination(record, (text) => String(text.length));

test("with a stand-in id, an open just after a close is still the flow's next life", () => {
  const records = [row(10, 10, { id: null }), built(12, { id: null })].map(bare);
  expect(records[0]).toMatchObject({
    id: expect.stringMatching(/^~/),
    destinationIp: null,
    destinationPort: null,
  });
  expect(reconcileConnections(records)).toEqual(records);
});

test.each([
  ['100.64.0.7', '192.0.2.80', 1],
  ['2001:db8::7', '192.0.2.80', 1],
  ['100.64.0.7', '10.0.0.1', 2],
  ['198.51.100.7', '192.0.2.80', 2],
  ['10.0.0.1', '2001:db8::7', 2],
])('a close between %s and %s can be read %d ways', (privateIp, destinationIp, ways) => {
  expect(waysRound(teardown(1, 2, { privateIp, destinationIp }))).toHaveLength(ways);
  expect(waysRound(row(1, 2, { privateIp, destinationIp }))).toHaveLength(1);
});
