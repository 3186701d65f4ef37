import { readAddressRange } from '#libs/domain';
import { readPlan } from './read-plan';

const netmap = (inside, outside) =>
  readPlan({
    layout: 'netmap',
    privateAddresses: readAddressRange('privateAddresses', inside),
    publicAddresses: readAddressRange('publicAddresses', outside),
  });

test('a netmap plan may end anywhere', () => {
  expect(netmap('100.64.0.0-100.64.3.254', '203.0.113.0/24').segments).toMatchObject([{ sharers: 4 }]);
});

test.each([
  ['100.64.0.1-100.64.3.254', '203.0.113.0/24'],
  ['100.64.0.1-100.64.3.254', '203.0.113.1-203.0.113.254'],
  ['100.64.0.0/22', '203.0.113.8-203.0.113.23'],
])('a netmap plan from %s to %s would name a neighbour, and is refused', (inside, outside) => {
  expect(() => netmap(inside, outside)).toThrow(/keeps the host bits/);
});
