import { CustomReader } from './custom/custom-format';
import { LineFilter } from './line-filter';

const custom = (name, pattern) =>
  new CustomReader({ name, sharesPorts: true, rules: [{ event: 'open', pattern, protocol: 17 }] });
const OWN = custom(
  'own',
  '{privateIp}|{privatePort}|{publicIp}|{publicPort}|{destinationIp}|{destinationPort}',
);
const line = (publicPort, remotePort) =>
  `100.64.9.1|40000|203.0.113.7|${publicPort}|192.0.2.80|${remotePort}`;

test("the port filter goes by a custom format's remote port, and by no other", () => {
  const filter = new LineFilter([53], [], [OWN]);
  expect(filter.reasonToDrop(line(2000, 53))).toBe('port');
  expect(filter.reasonToDrop(`<NAT444>:<SessionA> ${line(2000, 53)}`)).toBe('port');
  expect(filter.reasonToDrop(line(53, 443))).toBeNull();
  expect(filter.reasonToDrop('port 53 is busy')).toBeNull();
});

test('a line that two formats read differently is kept', () => {
  const other = custom(
    'other',
    '{privateIp}|{privatePort}|{destinationIp}|{destinationPort}|{publicIp}|{publicPort}',
  );
  expect(new LineFilter([53], [], [OWN, other]).reasonToDrop(line(2000, 53))).toBeNull();
});
