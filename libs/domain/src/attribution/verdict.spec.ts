import { Flag } from '../connections/connection-record';
import {
  blockEvent,
  built,
  PRIVATE,
  PUBLIC,
  row,
  teardown,
  TRANSLATION,
} from '../connections/connection.fixtures';
import { accounting, login, stay } from '../sessions/session.fixtures';
import { t } from '../time/time.fixtures';
import { connectionMapping } from './mapping';
import { judge } from './verdict';
import { ask, surroundingsOf } from './verdict.fixtures';

const OTHER = '100.64.0.8';
const BASILS = { privateIp: OTHER, id: '501' };
const radius = [...stay('amber', 0, 10_000), ...stay('basil', 0, 10_000, { ip: OTHER })];
const handover = [...stay('amber', 0, 1000), ...stay('basil', 1100, 2000)];

const certainly = (name) => ({ verdict: 'identified', names: [name], certain: true, doubts: [] });
const probably = (name, ...doubts) => ({ verdict: 'identified', names: [name], certain: false, doubts });
const either = (...names) => expect.objectContaining({ verdict: 'ambiguous', names, certain: false });
const NONE = { verdict: 'none', names: [], certain: false };

describe('rule 2: sessions are the authority', () => {
  test('a connection belongs to whoever held its address at its start', () => {
    expect(ask({ radius: handover, nat: [row(900, 1200)] }, 950)).toEqual(certainly('amber'));
    expect(ask({ radius: handover, nat: [row(900, 1200)] }, 1050)).toEqual(
      probably('amber', 'session-unconfirmed'),
    );
  });

  test('it is ambiguous if someone else held the address at the asked time', () => {
    expect(ask({ radius: handover, nat: [row(900, 1200)] }, 1150)).toEqual(either('amber', 'basil'));
  });

  test('one that began while nobody held the address is not pinned on the next holder', () => {
    expect(ask({ radius: handover, nat: [row(1050, 1200)] }, 1150)).toEqual(either('basil', null));
  });

  test('a block belongs to whoever held its address at the asked time', () => {
    const blocks = [blockEvent('open', 10), blockEvent('close', 1900)];
    expect(ask({ radius: handover, blocks }, 500)).toEqual(certainly('amber'));
    expect(ask({ radius: handover, blocks }, 1500)).toEqual(certainly('basil'));
    expect(ask({ radius: handover, blocks }, 1050, { tolerance: 60 }).names).toEqual([
      'amber',
      'basil',
      null,
    ]);
  });

  test('a late accounting record corrects the answer', () => {
    const nat = [row(100, 200)];
    expect(ask({ nat }, 150)).toMatchObject({ verdict: 'unattributed', names: [null], certain: false });
    expect(ask({ nat, radius: [login('amber', 0).stop(86_400)] }, 150)).toEqual(certainly('amber'));
  });

  test('a Teardown with no Built attributes nothing', () => {
    expect(ask({ radius, nat: [teardown(100, 200)] }, 150)).toEqual(NONE);
  });
});

describe('rule 3: an address is held for an interval, within a realm', () => {
  const amber = login('amber', 0);
  const nat = [row(5000, 5100)];

  test('a silent session stays the candidate, but not a certain one', () => {
    expect(ask({ radius: [amber.start()], nat }, 5050)).toEqual(probably('amber', 'session-unconfirmed'));
  });

  test('until another session claims the address', () => {
    expect(ask({ radius: [amber.start(), ...stay('basil', 4000, 6000)], nat }, 5050)).toEqual(
      certainly('basil'),
    );
    expect(ask({ radius: [amber.start(), ...stay('basil', 3000, 4000)], nat }, 5050).verdict).toBe(
      'unattributed',
    );
  });

  test('or its NAS restarts', () => {
    expect(ask({ radius: [amber.start(), accounting('on', 4000, null)], nat }, 5050).verdict).toBe(
      'unattributed',
    );
  });

  test("the same private address in another realm is not this device's", () => {
    const realms = { 1: surroundingsOf(stay('amber', 0, 900)), 2: surroundingsOf(stay('basil', 0, 900)) };
    const surroundings = { ...realms[1], holdersBehind: (deviceId) => realms[deviceId].holdersBehind() };
    const question = {
      ip: PUBLIC,
      port: 2000,
      protocol: 6,
      destinationIp: null,
      destinationPort: null,
      at: t(150),
      tolerance: 0,
    };
    const mappings = [connectionMapping(row(100, 200, { deviceId: 2 }))];
    expect(judge(question, mappings, surroundings, realms[1].holdersBehind())).toMatchObject({
      verdict: 'identified',
      candidates: [{ chains: [{ holding: { username: 'basil' } }] }],
    });
  });
});

describe('rule 7: an unknown end is not a known one', () => {
  const open = built(100);

  test('an open is certain only in its own second', () => {
    expect(ask({ radius, nat: [open] }, 100.9)).toEqual(certainly('amber'));
    expect(ask({ radius, nat: [open] }, 101)).toEqual(probably('amber', 'end-unknown'));
    expect(ask({ radius, nat: [open] }, 99)).toEqual(NONE);
  });

  test('it holds until a later record takes the port', () => {
    const nat = [open, row(500, 600, BASILS)];
    expect(ask({ radius, nat }, 499)).toEqual(probably('amber', 'end-unknown'));
    expect(ask({ radius, nat }, 500)).toEqual(certainly('basil'));
    expect(ask({ radius, nat }, 700)).toEqual(NONE);
  });

  test.each([{ protocol: 17 }, { publicPort: 2001 }, { publicIp: '203.0.113.8' }])(
    'a record with %j does not take it',
    (difference) => {
      expect(ask({ radius, nat: [open, row(500, 600, { ...BASILS, ...difference })] }, 700).names).toEqual([
        'amber',
      ]);
    },
  );

  test('another destination takes it only on a device that does not share ports', () => {
    const nat = [open, row(500, 600, { ...BASILS, destinationIp: '192.0.2.81' })];
    expect(ask({ radius, nat, device: { sharesPorts: true } }, 700).names).toEqual(['amber']);
    expect(ask({ radius, nat }, 700)).toEqual(NONE);
  });

  test('connections through a translation do not end it', () => {
    expect(ask({ radius, nat: [built(100, TRANSLATION), row(500, 600)] }, 700).names).toEqual(['amber']);
  });

  test("it ends with its subscriber's session", () => {
    expect(ask({ radius: handover, nat: [open] }, 1000).names).toEqual(['amber']);
    expect(ask({ radius: handover, nat: [open] }, 1500)).toEqual(NONE);
  });

  test('it lapses after the assumed lifetime on a device that logs no closes', () => {
    const world = { radius, nat: [open], device: { lifetime: 5400 } };
    expect(ask(world, 5500).names).toEqual(['amber']);
    expect(ask(world, 5501)).toEqual(NONE);
  });

  test('a block is certain up to its last confirmation', () => {
    const blocks = [blockEvent('open', 100), blockEvent('active', 700)];
    expect(ask({ radius, blocks }, 700)).toEqual(certainly('amber'));
    expect(ask({ radius, blocks }, 701)).toEqual(probably('amber', 'end-unknown'));
  });

  test('a block whose allocation was missed reaches back to the start of its session', () => {
    const world = { radius: stay('amber', 50, 900), blocks: [blockEvent('active', 700)] };
    expect(ask(world, 50)).toEqual(probably('amber', 'start-unknown'));
    expect(ask(world, 49)).toEqual(NONE);
    expect(ask({ blocks: world.blocks }, 49).verdict).toBe('unattributed');
  });

  test('between a missed release and a missed allocation, either may have held the block', () => {
    const blocks = [blockEvent('open', 100), blockEvent('active', 200), blockEvent('close', 700, OTHER)];
    expect(ask({ radius, blocks }, 200)).toEqual(certainly('amber'));
    expect(ask({ radius, blocks }, 400).names).toEqual(['amber', 'basil']);
  });

  test('an allocation and a later estimate of its time are one', () => {
    const blocks = [blockEvent('open', 100), blockEvent('open', 102), blockEvent('close', 700)];
    expect(ask({ radius, blocks }, 101)).toEqual(certainly('amber'));
  });

  test('a block ends when another, of any size, takes its ports', () => {
    const blocks = [
      blockEvent('open', 100),
      blockEvent('open', 500, OTHER, { firstPort: 1024, lastPort: 3071 }),
    ];
    expect(ask({ radius, blocks }, 600).names).toEqual(['basil']);
  });
});

describe('rule 8: never guess', () => {
  test('one port on two protocols is ambiguous until the protocol is given', () => {
    const nat = [row(100, 200), row(100, 200, { ...BASILS, protocol: 17 })];
    expect(ask({ radius, nat }, 150)).toEqual(either('amber', 'basil'));
    expect(ask({ radius, nat }, 150, { protocol: 17 })).toEqual(certainly('basil'));
  });

  test('one port towards two hosts is ambiguous until the destination is given', () => {
    const nat = [
      row(100, 200),
      row(100, 200, { ...BASILS, destinationIp: '192.0.2.81', destinationPort: 80 }),
    ];
    expect(ask({ radius, nat }, 150)).toEqual(either('amber', 'basil'));
    expect(ask({ radius, nat }, 150, { destinationIp: '192.0.2.80' })).toEqual(certainly('amber'));
    expect(ask({ radius, nat }, 150, { destinationPort: 80 })).toEqual(certainly('basil'));
  });

  test('two holders within the tolerance are both listed', () => {
    const nat = [row(100, 200), row(203, 300, BASILS)];
    expect(ask({ radius, nat }, 199, { tolerance: 5 })).toEqual(either('amber', 'basil'));
    expect(ask({ radius, nat }, 199)).toEqual(certainly('amber'));
  });

  test('a question with no port lists everyone behind the address', () => {
    const nat = [row(100, 200), row(100, 200, { ...BASILS, publicPort: 9 })];
    expect(ask({ radius, nat }, 150, { port: null })).toEqual(either('amber', 'basil'));
  });

  test('a holder with no session is not outvoted by one with a session', () => {
    const nat = [row(100, 200), row(100, 200, { privateIp: '100.64.9.9', protocol: 17 })];
    expect(ask({ radius, nat }, 150)).toEqual(either('amber', null));
  });

  test('a record with no protocol or destination matches any', () => {
    const blocks = [blockEvent('open', 100), blockEvent('close', 200)];
    expect(ask({ radius, blocks }, 150, { protocol: 17, destinationIp: '192.0.2.9' })).toEqual(
      certainly('amber'),
    );
  });

  test('a flow logged as a translation and as a connection is one candidate', () => {
    expect(ask({ radius, nat: [row(100, 200), row(100, 230, TRANSLATION)] }, 150)).toEqual(
      certainly('amber'),
    );
  });

  test('two live sessions on one address are both listed', () => {
    const both = [...stay('amber', 0, 900), ...stay('basil', 50, 800)];
    expect(ask({ radius: both, nat: [row(100, 200)] }, 150)).toEqual(either('amber', 'basil'));
  });

  test('phones that share a user name are told apart by IMSI', () => {
    const phone = (imsi, ip) => stay(imsi, 0, 900, { ip, details: { username: 'apn', imsi } });
    const nat = [row(100, 200), row(100, 200, { ...BASILS, protocol: 17 })];
    expect(ask({ radius: [...phone('001011', PRIVATE), ...phone('001012', OTHER)], nat }, 150)).toEqual(
      either('apn', 'apn'),
    );
  });
});

describe('an answer is not certain', () => {
  test('when it matches only within the tolerance', () => {
    expect(ask({ radius, nat: [row(100, 200)] }, 204, { tolerance: 5 })).toEqual(
      probably('amber', 'within-tolerance'),
    );
  });

  test('when the connection began just before the session', () => {
    expect(ask({ radius, nat: [row(-2, 200)] }, 150, { tolerance: 5 })).toEqual(
      probably('amber', 'session-unconfirmed'),
    );
  });

  test("when either device's clock was in doubt", () => {
    const doubtful = probably('amber', 'clock-doubtful');
    expect(ask({ radius, nat: [row(100, 200, { flags: Flag.EndDoubtful })] }, 150)).toEqual(doubtful);
    expect(
      ask({ radius: stay('amber', 0, 900, { timeSource: 'doubtful' }), nat: [row(100, 200)] }, 150),
    ).toEqual(doubtful);
  });
});

describe('an address given straight to a subscriber', () => {
  const own = { ip: PUBLIC };

  test('is answered from the session alone, prefixes too', () => {
    const session = stay('amber', 0, 900, {
      addresses: { ipv4: [PUBLIC], delegatedPrefix: ['2001:db8:5::/48'] },
    });
    expect(ask({ radius: session }, 150)).toEqual(certainly('amber'));
    expect(ask({ radius: session }, 150, { ip: '2001:db8:5::1' })).toEqual(certainly('amber'));
    expect(ask({ radius: session }, 901)).toEqual(NONE);
  });

  test('is ambiguous throughout the second in which it changed hands', () => {
    const sessions = [...stay('amber', 0, 900, own), ...stay('basil', 900, 1800, own)];
    expect(ask({ radius: sessions }, 900.5)).toEqual(either('amber', 'basil'));
    expect(ask({ radius: sessions }, 901)).toEqual(certainly('basil'));
  });

  test('is contradicted by a NAT device only after a long silence', () => {
    const sessions = [...radius, login('cedar', 0, own).start()];
    expect(ask({ radius: sessions, nat: [row(100, 200)] }, 150)).toEqual(either('amber', 'cedar'));
    expect(ask({ radius: sessions, nat: [row(5000, 5100)] }, 5050)).toEqual(certainly('amber'));
  });
});

describe('what leaves room for another holder is never certain', () => {
  test('a close with no start may have begun under an earlier holder', () => {
    const nat = [{ ...row(1150, 1150), started: null }];
    expect(ask({ radius: handover, nat }, 1150)).toEqual(probably('basil', 'start-unknown'));
  });

  test('a netmask may be that of a segment shared with neighbours', () => {
    const radius = [
      login('amber', 0).stop(500, { addresses: { ipv4: ['100.64.0.1'], subnet: ['100.64.0.0/29'] } }),
    ];
    expect(ask({ radius, nat: [row(100, 200)] }, 150)).toEqual(probably('amber', 'by-subnet'));
  });

  test('a line with no time may have been held up, unless the device is set to go by arrival', () => {
    const nat = [row(100, 200, { flags: Flag.StartByArrival | Flag.EndByArrival })];
    expect(ask({ radius, nat }, 150)).toEqual(probably('amber', 'time-of-arrival'));
    expect(ask({ radius, nat, device: { goesByArrival: true } }, 150)).toEqual(certainly('amber'));
  });

  test('one user name on two lines may be two subscribers, and on two phones it is', () => {
    const nat = [row(100, 200), row(100, 200, { ...BASILS, protocol: 17 })];
    const on = (first, second) => [
      ...stay('one', 0, 900, { details: { username: 'internet', ...first } }),
      ...stay('two', 0, 900, { details: { username: 'internet', ...second }, ip: OTHER }),
    ];
    const [mac, otherMac] = [{ macAddress: '02:00:00:00:00:01' }, { macAddress: '02:00:00:00:00:02' }];
    expect(ask({ radius: on(mac, mac), nat }, 150)).toEqual(certainly('internet'));
    expect(ask({ radius: on(mac, otherMac), nat }, 150)).toEqual(probably('internet', 'name-shared'));
    const phones = on({ callingStationId: '447700900001' }, { callingStationId: '447700900002' });
    expect(ask({ radius: phones, nat }, 150)).toEqual(either('internet', 'internet'));
  });
});
