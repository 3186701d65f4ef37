import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { FlowDecoder } from './flow-decoder';

export const NOW = Date.UTC(2026, 2, 14, 10, 15, 30);

/** A decoder that writes down all it is told. */
export function listening() {
  const heard = { readings: [], faults: [], waits: [], givenUp: [], missing: [] };
  const decoder = new FlowDecoder({
    record: (_, reading) => heard.readings.push(reading),
    fault: (_, reason, detail) => heard.faults.push(`${reason}: ${detail}`),
    waits: (set) => heard.waits.push(set.templateId),
    givenUp: (set) => heard.givenUp.push(set.receivedAt),
    missing: (_, loss) => heard.missing.push(loss),
  });
  const send = (packet, { from = '192.0.2.1', port = 4739, at = NOW } = {}) => {
    decoder.receive(packet, from, port, at);
    decoder.release(() => true);
  };
  const events = () => heard.readings.flatMap(({ event, at }) => (event ? { ...event, at } : []));
  return { ...heard, decoder, send, events };
}

const SESSION = { 323: NOW - 250, 4: 6, 7: 51000, 225: '203.0.113.9', 227: 7000, 11: 443, 228: 443 };

/** A record for each of FLOW_TEMPLATES. */
export const RECORDS = {
  nat44: { ...SESSION, 230: 4, 8: '100.64.0.7', 12: '192.0.2.80', 226: '192.0.2.80' },
  nat64: { ...SESSION, 230: 6, 27: '2001:db8:7::1', 28: '64:ff9b::c000:250', 226: '192.0.2.80' },
  block: { 323: NOW - 250, 230: 16, 8: '100.64.0.7', 225: '203.0.113.9', 361: 2048, 362: 3071 },
  nsel: {
    ...SESSION,
    ...{ 233: 2, 148: 77, 8: '100.64.0.7', 12: '192.0.2.80', 226: '192.0.2.80' },
    ...{ 152: NOW - 61_251, 231: 81, 232: 763 },
  },
};

const CAPTURES = path.resolve('../shared/formats/flow-captures');
export const describeCaptures = existsSync(CAPTURES) ? describe : describe.skip;

const FILES = {
  asa1: ['netflow9_test_cisco_asa_1', 'tpl', 'data'],
  asa2: ['netflow9_test_cisco_asa_2', 'tpl_26x', 'tpl_27x', 'data'],
  mikrotik: ['ipfix_test_mikrotik', 'tpl', 'data258', 'data259'],
  fortigate: ['netflow9_test_fortigate_fortios_542_appid', 'tpl258-269', 'data258_262'],
  paloalto: ['netflow9_test_paloalto_81', 'tpl256-263', 'data257_1flowset_in_large_zerofilled_packet'],
};

/** A device's datagrams from the tests of logstash-codec-netflow, templates first. */
export function capture(device) {
  const [prefix, ...parts] = FILES[device];
  return parts.map((part) => readFileSync(path.join(CAPTURES, `${prefix}_${part}.dat`)));
}
