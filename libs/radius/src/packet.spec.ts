import fc from 'fast-check';
import { parseNetwork } from '#libs/domain';
import { readAccounting } from './accounting';
import { Attributes } from './attributes';
import { framePacket, isAuthentic, responseTo, retransmissionKey } from './packet';
import { md5, request, SECRET, signed, tlv, unsigned, vsa, withAuthenticator } from './packet.fixtures';

const START = [tlv(40, 1), tlv(44, 'a1'), tlv(1, 'amber')];
const NONCE = Buffer.from('0123456789abcdef');
const accepts = (datagram, secret = SECRET) => isAuthentic(framePacket(datagram), secret);
const ofLength = (length) => {
  const full = Array(Math.floor((length - 22) / 255)).fill(tlv(33, 'x'.repeat(253)));
  return request(...full, tlv(33, 'y'.repeat(length - 22 - full.length * 255)));
};

describe('framing', () => {
  test('leaves out padding', () => {
    const packet = request(...START);
    const padded = Buffer.concat([packet, Buffer.from([0, 0, 9])]);
    expect(framePacket(padded).bytes).toEqual(packet);
    expect(accepts(padded)).toBe(true);
  });

  test('takes 20 to 4096 bytes', () => {
    expect(framePacket(request())).toMatchObject({ code: 4, attributes: [] });
    expect(framePacket(ofLength(4096)).bytes).toHaveLength(4096);
  });

  test.each([
    ['nothing', Buffer.alloc(0), 'truncated'],
    ['less than its Length', request(...START).subarray(0, -1), 'truncated'],
    ['a Length below 20', Buffer.from([4, 1, 0, 19, ...NONCE]), 'malformed'],
    ['a Length above 4096', ofLength(4097), 'too-long'],
    ['an attribute of length 0', request(Buffer.from([1, 0])), 'malformed'],
    ['an attribute of length 1', request(Buffer.from([1, 1, 2])), 'malformed'],
    ['half an attribute header', request(...START, Buffer.from([1])), 'malformed'],
    [
      'an attribute that runs into the padding',
      Buffer.concat([request(Buffer.from([1, 5, 97])), NONCE]),
      'malformed',
    ],
  ])('refuses a datagram with %s', (_, datagram, reason) => {
    expect(framePacket(datagram)).toMatchObject({ reason });
  });
});

describe('an Accounting-Request', () => {
  test('is authentic under its own secret alone, and is left as it was', () => {
    const packet = request(...START);
    expect([accepts(packet), accepts(packet, 'other')]).toEqual([true, false]);
    expect(packet).toEqual(request(...START));
  });

  test('is refused with an authenticator of zeros', () => {
    expect(accepts(unsigned(4, START))).toBe(false);
  });

  test('is refused if any bit of its authenticator is changed', () => {
    for (let bit = 0; bit < 128; bit++) {
      const packet = request(...START);
      packet[4 + (bit >> 3)] ^= 1 << (bit & 7);
      expect(accepts(packet)).toBe(false);
    }
  });

  test('may carry a Message-Authenticator, made over a header of zeros, wherever the datagram lies in memory', () => {
    const packet = withAuthenticator(signed(4, START));
    expect(accepts(packet)).toBe(true);
    expect(accepts(Buffer.concat([NONCE, packet, NONCE]).subarray(16))).toBe(true);
  });

  test('is refused if that is wrong or short', () => {
    expect(accepts(withAuthenticator(signed(4, START, Buffer.alloc(16), 'other')))).toBe(false);
    expect(accepts(request(...START, tlv(80, 'short')))).toBe(false);
  });

  test('is told from another with the same Id', () => {
    const keyOf = (...attributes) => retransmissionKey(framePacket(request(...attributes)));
    expect(keyOf(...START)).toBe(keyOf(...START));
    expect(keyOf(...START, tlv(41, 3))).not.toBe(keyOf(...START));
  });
});

test('a Status-Server needs a Message-Authenticator made over its own header', () => {
  expect(accepts(signed(12, [], NONCE))).toBe(true);
  expect(accepts(signed(12, [], NONCE), 'other')).toBe(false);
  expect(accepts(unsigned(12, [], NONCE))).toBe(false);
});

describe('the response', () => {
  const respond = (packet) => responseTo(framePacket(packet), SECRET);
  const expected = (packet, attributes, sign = unsigned) => {
    const response = sign(5, attributes, packet.subarray(4, 20));
    md5(response, SECRET).copy(response, 4);
    return response;
  };

  test('has the Id and the authenticator of RFC 2866', () => {
    const packet = request(...START);
    expect(respond(packet)).toEqual(expected(packet, []));
  });

  test('echoes every Proxy-State, unchanged and in order', () => {
    const states = [tlv(33, [0xff, 0, 0xc3]), tlv(33, []), tlv(33, 'b')];
    const packet = request(states[0], ...START, states[1], states[2]);
    expect(respond(packet)).toEqual(expected(packet, states));
  });

  test('fits when the request is all Proxy-State', () => {
    expect(respond(ofLength(4096)).subarray(20)).toEqual(ofLength(4096).subarray(20));
  });

  test('to a signed request is not signed', () => {
    const packet = withAuthenticator(signed(4, [tlv(33, 'p')]));
    expect(respond(packet)).toEqual(expected(packet, [tlv(33, 'p')]));
  });

  test('to a Status-Server is signed', () => {
    const packet = signed(12, [tlv(33, 'p')], NONCE);
    expect(respond(packet)).toEqual(expected(packet, [tlv(33, 'p')], signed));
  });
});

describe('bad input never throws, and gives only what can be stored', () => {
  const arrival = {
    source: '192.0.2.9',
    receivedAt: Date.UTC(2026, 2, 14),
    device: { id: 1, clock: 'device', nasName: null, swapsOctets: false, octetUnit: 1 },
  };
  function expectStorable(packet) {
    if (isAuthentic(packet, SECRET)) expect(responseTo(packet, SECRET)[0]).toBe(5);
    const { record } = readAccounting(new Attributes(packet.attributes), arrival);
    expect(record.at).toBeGreaterThanOrEqual(Date.UTC(2010, 0));
    expect(record.at).toBeLessThanOrEqual(arrival.receivedAt + 300_000);
    expect([record.nas, record.sessionId, ...Object.values(record.details)].join()).not.toMatch(/\p{Cc}/u);
    const networks = Object.values(record.addresses).flat();
    expect(networks.map(parseNetwork)).toEqual(networks);
  }

  test('when bytes of a packet are changed', () => {
    const whole = request(
      ...START,
      tlv(8, [100, 64, 0, 7]),
      tlv(9, [255, 255, 255, 248]),
      tlv(22, '192.0.2.8 255.255.255.248 0.0.0.0'),
      tlv(123, [0, 48, 0x20, 1, 0xd, 0xb8, 0, 5]),
      tlv(55, arrival.receivedAt / 1000),
      tlv(61, 15),
      vsa(9, tlv(1, 'client-mac-address=aabb.cc00.1122')),
    );
    const edits = fc.array(fc.tuple(fc.nat(whole.length - 1), fc.nat(255)), { minLength: 1, maxLength: 4 });
    fc.assert(
      fc.property(edits, (changes) => {
        const datagram = Buffer.from(whole);
        for (const [at, byte] of changes) datagram[at] = byte;
        const packet = framePacket(datagram);
        if (!('reason' in packet)) expectStorable(packet);
      }),
      { seed: 20260314, numRuns: 1000 },
    );
  });

  test('when an authentic packet holds any values', () => {
    const value = fc
      .constantFrom(0, 1, 2, 4, 4, 4, 5, 10, 16, 18)
      .chain((size) => fc.uint8Array({ minLength: size, maxLength: size }));
    const standard = fc.constantFrom(
      1,
      4,
      8,
      9,
      22,
      26,
      31,
      32,
      33,
      40,
      41,
      42,
      44,
      46,
      49,
      52,
      55,
      61,
      80,
      95,
      97,
      99,
      123,
      168,
    );
    const vendors = fc.constantFrom([9, 1], [2011, 158], [4874, 210], [6527, 163], [10415, 1]);
    const attribute = fc.oneof(
      fc.tuple(standard, value).map(([type, bytes]) => tlv(type, bytes)),
      fc.tuple(vendors, value).map(([[vendor, type], bytes]) => vsa(vendor, tlv(type, bytes))),
    );
    fc.assert(
      fc.property(fc.array(attribute, { maxLength: 30, size: 'max' }), (attributes) =>
        expectStorable(framePacket(request(...attributes))),
      ),
      { seed: 20260314, numRuns: 500 },
    );
  });
});
