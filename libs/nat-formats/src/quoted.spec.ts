import { linesOf, LOG_STYLES } from '#libs/simulator';
import { FormatSet } from './formats';

const formats = new FormatSet();
const opening = (style) =>
  linesOf(style, {
    id: 77,
    privateIp: style.ipv6 ? '2001:db8:9::1' : '100.64.9.1',
    privatePort: 40000,
    publicIp: '203.0.113.7',
    publicPort: 2000,
    destinationIp: '192.0.2.80',
    destinationPort: 443,
    started: Date.UTC(2026, 5, 2),
    ended: Date.UTC(2026, 5, 3),
  })[0];

const MESSAGES = [
  '<38>1 2026-06-02T08:04:05Z gw ssh2 - - - Login incorrect: TEXT from 100.64.0.9',
  '<38>Jun  2 08:04:05 gw sshd[71]: Invalid user TEXT from 100.64.0.9 port 5',
  '<38>1 2026-06-02T08:04:05Z gw sshd 71 - - Failed password for TEXT from 100.64.0.9',
  "<37>Jun  2 08:04:05 srx sshd: SSHD_LOGIN_FAILED: Login failed for user 'TEXT' from host '100.64.0.9'",
  '<30>Jun  2 08:04:05 gw dnsmasq[8]: query[A] TEXT from 100.64.0.9',
  '<30>Jun  2 08:04:05 gw pppd[9]: PAP peer authentication failed for TEXT',
  '<29>Jun  2 08:04:05 aaa radiusd[7]: (4) Login incorrect: [TEXT] (from client bng port 0)',
  '<30>Jun  2 08:04:05 ccr <pppoe-0>: user TEXT authentication failed',
  '<30>Jun  2 08:04:05 ccr login failure for user TEXT from 100.64.0.9 via ssh',
  'CEF:0|MikroTik|CCR2004|7.18|10|system,error|High|msg=login failure for user TEXT from 100.64.0.9 via ssh',
];

test.each(LOG_STYLES)('$format, $style: typed into another message, is no event', (style) => {
  const line = opening(style);
  const believed = MESSAGES.flatMap((message) =>
    [line, line.replace(/^<\d+>/, '')].map((text) => message.replace('TEXT', text)),
  ).filter((forged) =>
    [formats.read(forged), formats.read(forged, style.format), formats.readAs(style.format, forged)].some(
      (found) => found?.reading.events.length > 0,
    ),
  );
  expect(believed).toEqual([]);
});

const ASA = '%ASA-6-305011: Built dynamic UDP translation from lan:100.64.9.1/40000 to wan:203.0.113.7/2000';
const F5 = '"LSN_ADD""100.64.9.1%0:40000""TCP""203.0.113.7%0:2000"';
const JOOL = '2026/6/2 8:4:5 (GMT) - Mapped 2001:db8::1#40000 to 203.0.113.7#2000 (UDP)';
const PACKET =
  'forward: in:a out:b, proto UDP, 100.64.9.1:1->192.0.2.80:443, NAT (100.64.9.1:1->203.0.113.7:2000)->192.0.2.80:443, len 60';

test.each([
  `Jun  2 08:04:05 user-gw logger[12]: Jun  2 2026 08:04:05 asa : ${ASA}`,
  `<13>1 2026-06-02T08:04:05Z gw asa 12 - [origin note="kept for the law" user="ops"] ${ASA}`,
  `Jun  2 08:04:05 gw local4.info asa: ${ASA}`,
  `Jun  2 08:04:05 bigip info tmm1[1234]: 01670003:6: ${F5}`,
  `Jun  2 08:04:05 gw kernel: [  812.4] default ${JOOL}`,
  `<6>1 2026-06-02T08:04:05Z gw kernel - - - default ${JOOL}`,
  `Jun  2 08:04:05 gw kernel: NAT64 Jool: ${JOOL}`,
  `<30>Jun  2 08:04:05 core router north nat for homes: new ${PACKET}`,
  `<30>Jun  2 08:04:05 ccr firewall,info ${PACKET}, a later field`,
])('a wordy header is no quotation: %s', (line) => {
  expect(formats.read(line).reading).toMatchObject({ events: [{ publicPort: 2000 }] });
});
