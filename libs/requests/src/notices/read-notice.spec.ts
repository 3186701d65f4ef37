import fc from 'fast-check';
import { InvalidInput } from '#libs/domain';
import { LONGEST_NOTICE, readNotice } from './read-notice';

const read = (text) => readNotice('text', text);
const SEEN = { ip: '203.0.113.7', port: 40312 };
const TARGET = { destinationIp: '198.51.100.9', destinationPort: 443 };

const acns = (time = '2026-03-04T14:05:09Z', more = '') => `<?xml version="1.0" encoding="UTF-8"?>
<Infringement xmlns="http://www.acns.net/ACNS">
<Case><ID>A-1001</ID></Case><Complainant><Entity>Example Films & Sound</Entity></Complainant>
<Content><Item><TimeStamp>2026-03-01T00:00:00Z</TimeStamp></Item></Content>
<Source><TimeStamp>${time}</TimeStamp><IP_Address>203.0.113.7</IP_Address>
<Port>40312</Port><Type>BitTorrent</Type>${more}</Source></Infringement>`;

describe('ACNS', () => {
  test.each([
    ['alone', acns()],
    ['quoted in a reply', `See below.\r\n${acns().replace(/^/gm, '> ').replaceAll('\n', '\r\n')}`],
    ['as quoted-printable', acns().replaceAll('=', '=3D').replace('203.0.1', '203.0.1=\n')],
    [
      'as an attachment',
      `Subject: Notice\nContent-Transfer-Encoding: base64\n\n${btoa(acns()).replace(/.{76}/g, '$&\n')}\n--end--`,
    ],
    [
      'after text that agrees',
      `IP Address: 203.0.113.7\nPort: 40312\nTimestamp: 2026-03-04 14:05:09 UTC\n${acns()}`,
    ],
  ])("%s gives the Source's time", (_, text) => {
    expect(read(text)).toMatchObject({
      kind: 'acns',
      reference: 'A-1001',
      requester: 'Example Films & Sound',
      sightings: [{ ...SEEN, time: '2026-03-04T14:05:09Z', protocol: null }],
      notes: [expect.stringContaining('listening port')],
    });
  });

  test('takes a destination, and a time with dashes', () => {
    const more = '<Destination_IP>198.51.100.9</Destination_IP><Destination_Port>443</Destination_Port>';
    expect(read(acns('2026-03-04T14-05-09UTC', more)).sightings).toMatchObject([
      { ...TARGET, time: '2026-03-04T14-05-09UTC' },
    ]);
  });

  test('says so when the covering text disagrees', () => {
    const { notes, sightings } = read(
      `IP Address: 203.0.113.7\nPort: 6881\nTimestamp: 2026-03-04 15:05:09 UTC\n${acns()}`,
    );
    expect([notes[0], sightings]).toMatchObject([expect.stringContaining('another port and time'), [SEEN]]);
  });
});

test("in X-ARF 0.2 Port is the victim's, and the mail's own date is not the report's", () => {
  const mail = `Date: Thu, 5 Mar 2026 08:00:00 +0000\nSubject: abuse\n\n---\nReport-ID: 17@example.net\nReport-Type: login-attack
Source: 203.0.113.7\nDate: Mar  4 2026 15:05:09 +0100\nService: ssh\nPort: 22\n`;
  expect(read(mail)).toMatchObject({
    kind: 'x-arf',
    reference: '17@example.net',
    sightings: [{ ip: SEEN.ip, port: null, destinationPort: 22, time: 'Mar 4 2026 15:05:09 +0100' }],
    notes: [expect.stringContaining("victim's"), expect.stringContaining('No source port')],
  });
});

test.each([
  [
    {
      Report: {
        Date: '2026-03-04T14:05:09Z',
        SourceIp: SEEN.ip,
        SourcePort: 40312,
        DestinationIp: '198.51.100.9',
        DestinationPort: 443,
      },
    },
  ],
  [
    {
      timestamp: '2026-03-04T14:05:09Z',
      source_identifier: SEEN.ip,
      source_port: 40312,
      destination_ip: '198.51.100.9',
      destination_port: 443,
    },
  ],
])('XARF as JSON (%#)', (report) => {
  expect(read(`Attached:\n${JSON.stringify(report, null, 2)}`)).toMatchObject({
    kind: 'xarf',
    sightings: [{ ...SEEN, ...TARGET, time: '2026-03-04T14:05:09Z' }],
  });
});

test.each([
  [
    '1772633109.250000 IP 203.0.113.7.40312 > 198.51.100.9.443: Flags [S]',
    { ...TARGET, time: '1772633109.250000' },
  ],
  [
    '2026-03-04 14:05:09 UTC dst=198.51.100.9:443 src=203.0.113.7:40312',
    { ...TARGET, time: '2026-03-04 14:05:09 UTC' },
  ],
  [
    'Mar  4 14:05:09 gw kernel: SRC=203.0.113.7 DST=198.51.100.9 PROTO=TCP SPT=40312 DPT=443',
    { ...TARGET, protocol: 'tcp', time: 'Mar 4 14:05:09' },
  ],
  [
    '2026-03-04T14:05:09+01:00 host sshd[7]: Failed password for root from 203.0.113.7 port 40312 ssh2',
    { time: '2026-03-04T14:05:09+01:00' },
  ],
  [
    '203.0.113.7:40312 - - [04/Mar/2026:14:05:09 +0000] "GET / HTTP/1.1"',
    { time: '04/Mar/2026:14:05:09 +0000' },
  ],
  [
    'Remote connection: 203.0.113.7:40312\nTime of catch: 2026-03-04 14:05:09 IST',
    { time: '2026-03-04 14:05:09 IST' },
  ],
  [
    'IP 203.0.113.7, porta lógica 40312, em 04/03/2026 às 11h05min09s (UTC-3)',
    { time: '04/03/2026 às 11h05min09s (UTC-3)' },
  ],
  [
    'Date: 04-Mar-2026\nTime: 14:05:09 UTC\nIP: 203.0.113[.]7\nSource port: 40312',
    { time: '04-Mar-2026 14:05:09 UTC' },
  ],
  ['Date: Thu, 5 Mar 2026 08:00:00 +0000\nSubject: abuse\n\nIP: 203.0.113.7\nPort: 40312', { time: null }],
])('%j', (text, expected) => expect(read(text).sightings).toMatchObject([{ ...SEEN, ...expected }]));

test('each line of a log is a sighting, and addresses that nothing tells apart are all offered', () => {
  const log = '2026-03-04T14:05:09Z from [2001:db8::7]:40312\n2026-03-04T15:00:00Z from 203.0.113.7';
  expect(read(log).sightings).toMatchObject([
    { ip: '2001:db8::7', port: 40312 },
    { ip: SEEN.ip, time: '2026-03-04T15:00:00Z' },
  ]);
  expect(read('2026-03-04T14:05:09Z 198.51.100.9 203.0.113.7')).toMatchObject({
    sightings: [{ ip: '198.51.100.9' }, { ip: SEEN.ip }],
    notes: expect.arrayContaining([expect.stringContaining('several addresses')]),
  });
});

test('text with no address, or too much of it, is refused', () => {
  expect(() => read('Please identify the user at 14:05:09.')).toThrow('holds no IP address');
  expect(() => read('x'.repeat(LONGEST_NOTICE + 1))).toThrow('at most');
});

test('a damaged notice gives a notice or a cause', () => {
  fc.assert(
    fc.property(fc.nat(400), fc.nat(40), fc.string(), (at, cut, added) => {
      try {
        expect(read(acns().slice(0, at) + added + acns().slice(at + cut)).sightings.length).toBeGreaterThan(
          0,
        );
      } catch (error) {
        expect(error).toBeInstanceOf(InvalidInput);
      }
    }),
    { seed: 8, numRuns: 300 },
  );
});
