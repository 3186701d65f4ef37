import { PRIVATE } from '../connections/connection.fixtures';
import { holdingsFrom, login, stay } from '../sessions/session.fixtures';
import { t } from '../time/time.fixtures';
import { Holders } from './holders';

/** Names, with a question mark on those that are possible but not sure. */
const holdersAt = (records, at, address = PRIVATE) =>
  new Holders(holdingsFrom(records))
    .during(address, { from: t(at), to: t(at) })
    .map(({ holding, sure }) => holding.username + (sure.from <= t(at) && t(at) <= sure.to ? '' : '?'))
    .sort();

const amber = login('amber', 0);

test("another session's claim ends a silent one, which is uncertain since its last record", () => {
  const records = [amber.start(), amber.interim(600), ...stay('basil', 1000, 2000)];
  expect([300, 999, 1000, 2001].map((at) => holdersAt(records, at))).toEqual([
    ['amber'],
    ['amber?'],
    ['basil'],
    [],
  ]);
});

test('a late Stop for the old session does not remove the new holder', () => {
  const records = [amber.start(), ...stay('basil', 1000, 2000), amber.stop(1100)];
  expect(holdersAt(records, 1050)).toEqual(['amber', 'basil']);
  expect(holdersAt(records, 1500)).toEqual(['basil']);
});

test('an address does not apply back across another session that had it', () => {
  const records = [amber.interim(3000), ...stay('basil', 1000, 2000)];
  expect([500, 1500, 2500, 3000].map((at) => holdersAt(records, at))).toEqual([
    [],
    ['basil'],
    ['amber?'],
    ['amber'],
  ]);
});

test('nor is it sure back across one whose Stop was lost', () => {
  const records = [amber.interim(3000), login('basil', 1000).start()];
  expect(holdersAt(records, 500)).toEqual(['amber?']);
  expect(holdersAt(records, 1500)).toEqual(['amber?', 'basil?']);
});

test('a silent session gives way after half an hour to one that had the address too and still reports', () => {
  const records = [amber.start(), login('basil', 100).start(), amber.interim(9000)];
  expect(holdersAt(records, 1900)).toEqual(['amber', 'basil?']);
  expect(holdersAt(records, 1901)).toEqual(['amber']);
});

test('a service session that names its parent does not take the address from it', () => {
  const service = stay('amber', 100, 200, {
    sessionId: 's1',
    details: { username: 'amber', multiSessionId: 'id-amber' },
  });
  expect(holdersAt([amber.start(), ...service], 500)).toEqual(['amber?']);
});

describe('prefixes', () => {
  const routed = stay('basil', 1000, 2000, { addresses: { route: ['100.64.0.0/24'] } });

  test('a longer one hides a shorter', () => {
    const records = [...routed, ...stay('amber', 0, 1500)];
    expect(holdersAt(records, 1200)).toEqual(['amber']);
    expect(holdersAt(records, 1600)).toEqual(['basil']);
    expect(holdersAt(records, 1200, '100.64.1.1')).toEqual([]);
  });

  test('but not if it fell silent before the shorter was given out', () => {
    expect(holdersAt([...routed, amber.start()], 1200)).toEqual(['amber?', 'basil']);
  });
});

test('a sole holder is named only when there is exactly one', () => {
  const holders = new Holders(holdingsFrom([...stay('amber', 0, 900), ...stay('basil', 500, 1000)]));
  expect([100, 600, 2000].map((at) => holders.soleHolder(PRIVATE, t(at))?.username)).toEqual([
    'amber',
    undefined,
    undefined,
  ]);
});
