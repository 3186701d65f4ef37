// What firmware, optional fields and odd traffic do to each vendor's lines. The usual lines are in formats.spec.ts.
import { iso } from '#libs/domain';
import { readNatLine } from '../formats';
import { eventsIn, lineTime } from '../stamp-time';
import { readSyslogHeader } from '../syslog-header';

const [PRIVATE, PUBLIC, REMOTE, V6] = ['100.64.9.1', '203.0.113.7', '192.0.2.80', '2001:db8:9::1'];
const [A, P, R] = [`${PRIVATE}:40000`, `${PUBLIC}:2000`, `${REMOTE}:443`];
const MAPPING = { privateIp: PRIVATE, privatePort: 40000, publicIp: PUBLIC, publicPort: 2000 };
const FLOW = { ...MAPPING, destinationIp: REMOTE, destinationPort: 443 };
const NAT64 = { ...FLOW, privateIp: V6 };
const BLOCK = { privateIp: PRIVATE, publicIp: PUBLIC, publicPort: 2000, publicPortEnd: 2063 };
const PING = { ...MAPPING, protocol: 1, destinationIp: REMOTE, destinationPort: undefined };
const IGNORED = null;

const packet = (nat, state = '') => `forward: in:a out:b, ${state}proto UDP, ${A}->${R}, NAT ${nat}, len 60`;
const srx = (rules, tail = '') =>
  `RT_FLOW_SESSION_CREATE: session created ${PRIVATE}/40000->${REMOTE}/443 None ${PUBLIC}/2000->${REMOTE}/443 ${rules} 17 ${tail || 'p a b 77 N/A(N/A) ge-0'}`;
const forti = (more, id = 13) =>
  `logid=00000000${id} ${more} type=traffic srcip=${PRIVATE} srcport=40000 dstip=${REMOTE} dstport=443 proto=6 trandisp=snat transip=${PUBLIC} transport=2000 duration=9`;
const pan = (header = '', protocol = 'tcp') =>
  `${header}1,2026/06/02 10:04:05,01,TRAFFIC,end,1,2026/06/02 10:04:05,${PRIVATE},${REMOTE},${PUBLIC},${REMOTE},"a ""b"", c",,,ssl,vsys1,a,b,c,d,e,f,77,1,40000,443,2000,443,0x0,${protocol},allow,5,2,3,2,2026/06/02 10:02:05,3,any`;
const tuples = `src=${PRIVATE} dst=${REMOTE} sport=40000 dport=443 src=${REMOTE} dst=${PUBLIC} sport=443 dport=2000`;

const VARIANTS = {
  mikrotik: [
    ['a queue priority', packet(`(${A}->${P})->${R}`).replace('len', 'prio 1->0, len'), FLOW],
    [
      'CEF',
      `CEF:0|MikroTik|CCR2004|7.18|10|firewall,info|Low|dvchost=ccr msg=${packet(`(${A}->${P})->${R}`)}`,
      FLOW,
    ],
    ['a field before the translation', packet(`(${A}->${P})->${R}`).replace('NAT', 'prio 1->0, NAT'), FLOW],
    ['a cut before the translation', packet('').replace(/T , len 60/, ''), /cut short/],
    ['both ends translated', packet(`(${A}->${P})->(${R}->192.0.2.81:443)`), FLOW],
    ['the reply to that', packet(`(192.0.2.81:443->${R})->(${P}->${A})`), FLOW],
    ['a private remote host', packet(`(${A}->${P})->10.1.1.1:80`, 'connection-state:new,snat '), MAPPING],
    ['hairpin NAT', packet(`(${A}->10.0.0.1:40000)->(${P}->10.0.0.9:80)`), IGNORED],
    ['the reply to forced DNS', packet(`(10.0.0.53:53->192.0.2.53:53)->${A}`), IGNORED],
    [
      'an interface named like a packet',
      packet(`(${A}->${P})->${R}`).replace(
        'in:a',
        `in:<pppoe-proto TCP, x, NAT (10.6.6.6:1->${P})->${R}, len 1>`,
      ),
      FLOW,
    ],
    [
      'a login named like a packet',
      `<30>Jun  2 08:04:05 ccr user ${packet(`(${A}->${P})->${R}`)} authentication failed`,
      /unknown layout/,
    ],
  ],
  'juniper-srx': [
    ['numbers for names', srx('6 1', '6 6 6 77 N/A(N/A) ge-0'), { ...FLOW, protocol: 17, id: '77' }],
    ['static and destination rules', srx('static rule s destination rule 9'), { ...FLOW, protocol: 17 }],
    ['a logical system', srx('r None').replace('CREATE:', 'CREATE_LS: Lsys homes:'), FLOW],
    [
      'NAT64',
      srx('r None').replace(
        `${PRIVATE}/40000->${REMOTE}`,
        '2001:db8:9:0:0:0:0:1/40000->64:ff9b:0:0:0:0:c000:250',
      ),
      NAT64,
    ],
    ['a ping', srx('r None').replace(' 17 ', ' 1 '), PING],
    ['GRE', srx('r None').replace(' 17 ', ' 47 '), IGNORED],
    ['an explicit priority', `RT_FLOW: %USER-6-${srx('r None')}`, FLOW],
    ['a rule match', 'RT_NAT: RT_NAT_RULE_MATCH: protocol-id 6', IGNORED],
    [
      'an interim block',
      `RT_SRC_NAT_PBA_INTERIM: Subscriber ${PRIVATE} used/maximum [1/8] blocks, allocates port block [2000-2063] from ${PUBLIC} in source pool p lsys_id: 0 epoch 0x6a000000`,
      { ...BLOCK, kind: 'block-active', allocatedAt: 0x6a000000 * 1000 },
    ],
    [
      'a cut structure',
      `RT_FLOW_SESSION_CREATE [source-address="${PRIVATE}" nat-source-address="${PUBLIC}" protocol-id="6" source-port="1" nat-source-port="20`,
      /port is missing/,
    ],
  ],
  'juniper-mx': [
    [
      'an explicit priority, and a service set named like a message',
      `mx{ASP_NAT}: %PFE-6-JSERVICES_NAT_PORT_BLOCK_ALLOC: ${PRIVATE} -> ${P}-2063`,
      BLOCK,
    ],
    [
      'the older name',
      `MSVCS_LOG_SESSION_CLOSE: App:none, ge-0/0/0.0 ${A} [${P}] -> ${R} (UDP)`,
      { ...FLOW, kind: 'close' },
    ],
    [
      'NAT64',
      `JSERVICES_SESSION_OPEN: application:none, ae0.1 ${V6}:40000 [${P}] -> [${REMOTE}] 64:ff9b::c000:250:443 (TCP)`,
      NAT64,
    ],
    [
      'a ping with no ids',
      `JSERVICES_SESSION_OPEN: application:icmp, ae0.1 ${PRIVATE} [${PUBLIC}] -> ${REMOTE} (ICMP ECHO REQUEST)`,
      IGNORED,
    ],
  ],
  fortigate: [
    ['commas', forti('').replaceAll(' ', ','), FLOW],
    ['quoted numbers', forti('').replace(/=(\S+)/g, '="$1"'), FLOW],
    ['fields inside a quoted value', forti('user="x \\" srcip=10.6.6.6 transport=1"'), FLOW],
    ['a ping', forti('').replace('srcport=40000', 'identifier=1').replace('proto=6', 'proto=1'), IGNORED],
    ['a failed attempt, which is logged again at its end', forti('', 11), IGNORED],
    ['a cut port', forti('').slice(0, -12), /cut short/],
    ['a port in hexadecimal', forti('').replace('=2000', '=0x20'), /not a number/],
  ],
  a10: [
    [
      'a session under the mapping tag',
      `NAT-TCP-C: ${A}<->${R}, ${R}<-->${P}`,
      { ...FLOW, of: 'connection' },
    ],
    [
      'a session in CEF',
      `CEF:0|A10|ADC|6.0.7|CGN 103|Nat Session Deleted|5|proto=UDP src=${PRIVATE} spt=40000 dst=${REMOTE} dpt=443 sourceTranslatedAddress=${PUBLIC} sourceTranslatedPort=2000`,
      { ...FLOW, kind: 'close', of: 'connection' },
    ],
    ['NAT64', `NAT-UDP-C: [${V6}]:40000 -> ${P}`, { ...MAPPING, privateIp: V6 }],
    ['a cut session', `NAT-TCP-N: ${A}<-->${R}`, /cut short/],
    ['a stepped batch', `NAT-TCP-B: ${PRIVATE} -> ${P},8,5`, /format cef/],
  ],
  'cisco-ios': [
    ['a ping', `%IPNAT-6-CREATED: icmp ${A} ${P} ${REMOTE}:1 ${REMOTE}:1`, PING],
    [
      'a host named like a Junos message',
      `12: RT_CORE_A: Jun  2 08:04:05: %IPNAT-6-CREATED: tcp ${A} ${P} ${R} ${R}`,
      FLOW,
    ],
    ['no ports', `%IPNAT-6-NAT_CREATED: Created ? ${PRIVATE}:0 ${PUBLIC}:0 0.0.0.0:0 0.0.0.0:0`, IGNORED],
    [
      'another message',
      '<189>12: Jun  2 08:04:05: %LINK-3-UPDOWN: Interface Gi0/1, changed state to up',
      IGNORED,
    ],
  ],
  'cisco-xr': [
    ['a cut record', `- - NAT44 - [SessionbasedA 6 ${PRIVATE} v - ${PUBLIC} 40000 20`, /cut short/],
  ],
  huawei: [
    [
      'DS-Lite',
      `DSLITE:UserbasedW [- - ${V6} ${PUBLIC} - 2000 2063]`,
      { ...BLOCK, privateIp: V6, kind: 'block-close' },
    ],
    [
      'a time as the last field',
      `%%01SECLOG/6/SESSION_BUILT(l)[4]:CID=0x1;Protocol=6,SourceIP=${PRIVATE},SourcePort=40000,SourceNatIP=${PUBLIC},SourceNatPort=2000,BeginTime=1780387445.`,
      MAPPING,
    ],
    ['another message', '%%01POLICY/6/POLICYPERMIT(l):vsys=public', IGNORED],
  ],
  f5: [
    [
      'quotes with nothing between',
      `"LSN_INBOUND_DELETE""${PRIVATE}%7:40000""UDP""${PUBLIC}%0:2000""1780387445000""900"`,
      { ...MAPPING, kind: 'close', destinationIp: undefined },
    ],
    ['NAT64', `LSN_ADD ${V6}%0.40000 6 ${PUBLIC}%0:2000 ${REMOTE} 443`, NAT64],
    [
      'a keyed block',
      `lsn_event="LSN_PB_RELEASED",lsn_client="${PRIVATE}%0",lsn_pb="${PUBLIC}%0:2000-2063"`,
      { ...BLOCK, kind: 'block-close' },
    ],
    ['keys in another order', `cli="${A}",nat="${P}",lsn_event="LSN_ADD",ip_protocol="TCP"`, MAPPING],
    ['an error', 'lsn_event="LSN_ERR",error="none left"', IGNORED],
  ],
  paloalto: [
    ['quoted fields, and the idle time before the close', pan(), { ...FLOW, id: '77', durationSeconds: 120 }],
    ['a protocol without ports', pan('', 'ipv6-frag'), IGNORED],
    ['a threat', pan().replace('TRAFFIC,end', 'THREAT,url'), IGNORED],
  ],
  nokia: [
    [
      'a prefix',
      `NAT-MINOR-tmnxNatPlBlockAllocationLsn-2012 [NAT]: {1} Map ${PUBLIC} [2000-2063] MDA 1/1 -- 5 nat64-lsn-sub %1 Base 2001:db8:9::/56 at 2026/06/02 08:04:05`,
      { ...BLOCK, privateIp: '2001:db8:9::' },
    ],
    ['another event', 'TMNX: 4 Base SNMP-WARNING-linkDown-2004 [1/1/1]: down', IGNORED],
  ],
  conntrack: [
    [
      'a close with a timeout, a state and a mark',
      `[DESTROY] tcp      6 9 CLOSE ${tuples} [ASSURED] mark=0 zone=1 delta-time=7 id=77`,
      { ...FLOW, id: '77', durationSeconds: 7 },
    ],
    ['GRE', `[NEW] gre      47 30 src=${PRIVATE} dst=${REMOTE} srckey=0x0 dstkey=0x1`, IGNORED],
  ],
  ulogd: [
    [
      'a ping',
      `[NEW] ORIG: SRC=${PRIVATE} DST=${REMOTE} PROTO=ICMP TYPE=0 CODE=8 PKTS=0 BYTES=0 , REPLY: SRC=${REMOTE} DST=${PUBLIC} PROTO=ICMP TYPE=0 CODE=8 PKTS=0 BYTES=0`,
      IGNORED,
    ],
  ],
  vpp: [
    [
      'a ping through NAT64, with keys in another order',
      `SADD [nsess USERNAME="a ISPORT=1" XSADDR="${PUBLIC}" XSPORT="2000" PROTO="58" ISADDR="${V6}" ISPORT="40000" XDADDR="${REMOTE}" XDPORT="9"]`,
      { ...PING, privateIp: V6 },
    ],
  ],
  jool: [
    [
      'a session',
      `2026/6/2 8:4:5 (GMT) - Forgot session ${V6}#40000|64:ff9b::${REMOTE}#443|${PUBLIC}#2000|${REMOTE}#443|UDP`,
      { ...NAT64, kind: 'close' },
    ],
  ],
};

describe.each(Object.entries(VARIANTS))('%s', (name, variants) => {
  test.each(variants)('%s', (_, line, wanted) => {
    const { format, reading } = readNatLine(line);
    const unreadable = wanted instanceof RegExp;
    expect(format.name).toBe(name);
    expect(reading.problem).toEqual(unreadable ? expect.stringMatching(wanted) : undefined);
    expect(reading.events).toMatchObject(unreadable || wanted === IGNORED ? [] : [wanted]);
  });
});

test.each([
  ['%IPNAT-6-CREATED', `tcp ${A} ${P} ${R} ${R}`],
  ['NAT-TCP-C', `${A} -> ${P}`],
  ['JSERVICES_NAT_PORT_BLOCK_ALLOC', `${PRIVATE} -> ${P}-2063`],
  ['forward', packet(`(${A}->${P})->${R}`).replace('forward: ', '')],
])('%s is read after a relay made it the APP-NAME', (tag, body) => {
  for (const data of ['-', '[meta sequenceId="4"]']) {
    const { reading } = readNatLine(`<134>1 2026-06-02T08:04:05Z gw ${tag} - - ${data} ${body}`);
    expect(reading.events).toMatchObject([{ privateIp: PRIVATE, publicIp: PUBLIC, publicPort: 2000 }]);
    expect(readSyslogHeader(reading.header)).toMatchObject({ hostname: 'gw', stamp: { day: 2 } });
  }
});

test('a bad record does not take the others on its line with it', () => {
  const record = (ip) => `[UserbasedA - ${ip} v - ${PUBLIC} - 2000 2063 - -]`;
  expect(readNatLine(`${record('100.64.9')}${record(PRIVATE)}[Userb`).reading).toMatchObject({
    events: [BLOCK],
    problem: 'an address is not valid',
  });
});

test.each(['#012', '#015#012', '\r\n'])(
  'the logs of one A10 datagram are all read when parted by %j',
  (end) => {
    const log = (port) => `NAT-UDP-C: ${A} -> ${PUBLIC}:${port}${end}`;
    const read = (line) => readNatLine(`Jun  2 08:04:05 a10 ${line}`).reading;
    expect(read(log(1) + log(2)).events).toMatchObject([{ publicPort: 1 }, { publicPort: 2 }]);
    expect(read(log(1) + log(2)).problem).toBeUndefined();
    expect(read(`${log(1)}HTTP: GET /${end}${log(2)}`)).toMatchObject({
      events: [{ publicPort: 1 }],
      problem: expect.stringMatching(/not all/),
    });
  },
);

test.each([
  ['an ordinary day', '06/02 01:59:00', '06/02 03:01:00', 3720],
  ['the change to summer time', '03/29 01:59:00', '03/29 03:01:00', 120],
  ['the change back', '10/25 02:59:00', '10/25 02:01:00', 120],
  ['all of the hour that repeats', '10/25 01:59:00', '10/25 03:01:00', 7320],
  ['part of the hour that repeats', '10/25 02:10:00', '10/25 02:12:00', 120],
])('a Palo Alto connection in Berlin has its true length over %s', (_, began, logged, durationSeconds) => {
  const line = pan().replace('06/02 10:02:05', began).replaceAll('06/02 10:04:05', logged);
  expect(eventsIn(readNatLine(line).reading, 'Europe/Berlin')).toMatchObject([{ durationSeconds }]);
});

describe('on a device in Karachi, five hours east', () => {
  const timeOf = (line) => lineTime(readNatLine(line).reading, 'Asia/Karachi', Date.UTC(2026, 5, 2, 12));
  const IOS = `%IPNAT-6-CREATED: tcp ${A} ${P} ${R} ${R}`;

  test.each([
    ['FortiGate with no zone', `date=2026-06-02 time=13:04:05 ${forti('')}`],
    ['FortiGate through FortiAnalyzer', `date=2026-06-02 time=10:04:05 ${forti('tz="UTC+2:00"')}`],
    ['FortiGate in microseconds', forti('eventtime=1780387445000000 tz="+0200"')],
    ["Palo Alto with its header's offset", pan('<14>1 2026-06-02T10:04:06+02:00 pan - - - - ')],
    ['Palo Alto behind a relay in UTC', pan('2026-06-02T08:04:06Z pan ').replaceAll(' 10:0', ' 13:0')],
    [
      'an MX card through its routing engine',
      `Jun  2 13:04:07 mx (FPC Slot 1, PIC Slot 0) 2026-06-02 08:04:05 ASP_NAT_PORT_BLOCK_ALLOC: ${PRIVATE} -> ${P}-2063`,
    ],
    [
      'conntrack with unpadded microseconds and an escaped tab',
      `[1780387445.421   ]#011 [NEW] tcp 6 120 SYN_SENT ${tuples}`,
    ],
    ['Huawei with an offset', 'Jun  2 2026 11:04:05+03:00 usg %%01SHELL/5/LOGIN(l):'],
    ['IOS XR, year first', `<134>1 2026 Jun 2 13:04:05 - - NAT44 - [Portblockrunout - ${PRIVATE}]`],
    ["IOS with an unset clock, by its relay's time", `Jun  2 13:04:05 ios 12: *Mar  1 00:12:07.331: ${IOS}`],
  ])('%s', (_, line) => {
    expect(iso(timeOf(line).at)).toBe('2026-06-02T08:04:05.000Z');
  });

  test('IOS with an unset clock has no time', () => {
    expect(timeOf(`<190>12: *Mar  1 00:12:07.331: ${IOS}`)).toBeNull();
  });
});
