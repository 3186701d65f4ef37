import { Command } from 'commander';
import { readWholeNumber } from '#libs/domain';
import { FlowDecoder, flowMessage } from '#libs/flows';
import { FLOW_TEMPLATES, FlowExporter, type FlowValues } from '#libs/simulator';

const TARGET = 200_000;
const RECORDS_A_PACKET = 20;
const PACKETS = 500;

const RUNS = [
  { title: 'NetFlow v9 NSEL', version: 9, name: 'nsel', code: 0 },
  { title: 'IPFIX NAT44', version: 10, name: 'nat44', code: 4 },
  { title: 'IPFIX NAT64', version: 10, name: 'nat64', code: 6 },
  { title: 'IPFIX port blocks', version: 10, name: 'block', code: 16 },
] as const;

/** Every record has addresses and ports of its own, and every other one is a delete. */
function valuesOf(index: number, code: number, now: number): FlowValues {
  const [high, low, port] = [index >> 8, index & 255, 1024 + ((index * 7919) % 60_000)];
  return {
    ...{ 4: 6, 7: 65_535 - index, 11: 443, 227: port, 228: 443, 361: port, 362: port + 511 },
    ...{ 8: `100.64.${high}.${low}`, 225: `203.0.113.${low}`, 12: `198.18.${low}.${high}` },
    ...{ 27: `2001:db8:${index}::a1b2:${low}`, 28: `64:ff9b::${index}`, 226: `198.18.${low}.${high}` },
    ...{ 230: code + (index & 1), 233: 1 + (index & 1), 148: index + 1, 231: index, 232: 9 * index },
    ...{ 152: now - 60_000 + index, 323: now - index },
  };
}

/** Records for each second of CPU, from the datagram to the text that is queued. */
function measure({ version, name, code }: (typeof RUNS)[number], records: number): number {
  const [exporter, fields, now] = [new FlowExporter(version), FLOW_TEMPLATES[name], Date.now()];
  const template = exporter.packet(now, exporter.template(256, fields));
  const packets = Array.from({ length: PACKETS }, (_, packet) => {
    const own = (_: unknown, index: number): FlowValues =>
      valuesOf(packet * RECORDS_A_PACKET + index, code, now);
    return exporter.packet(now, exporter.data(256, fields, Array.from({ length: RECORDS_A_PACKET }, own)));
  });
  const fail = (): never => {
    throw new Error(`A ${name} record was not read as an event`);
  };
  let read = 0;
  const decoder = new FlowDecoder({
    record: (set, reading) => ('event' in reading && flowMessage(set, reading) ? read++ : fail()),
    fault: fail,
    waits: fail,
    givenUp: fail,
    missing: fail,
  });
  const began = process.cpuUsage();
  for (let round = 0; read < records; round++) {
    // Each round is another source port, so that its sequence numbers are new.
    for (const packet of [template, ...packets]) decoder.receive(packet, '192.0.2.1', round, now);
  }
  const { user, system } = process.cpuUsage(began);
  return read / ((user + system) / 1e6);
}

function measureAll(options: { records: string }): void {
  const records = readWholeNumber('--records', options.records, 10_000, 10_000_000);
  for (const run of RUNS) {
    const rate = measure(run, records);
    const short = rate < TARGET ? `, short of ${TARGET.toLocaleString('en')}` : '';
    console.log(`${run.title.padEnd(18)} ${Math.round(rate).toLocaleString('en')} records/s${short}`);
    if (short) process.exitCode = 1;
  }
}

export const flowsCommand = (): Command =>
  new Command('flows')
    .description('the NetFlow v9 and IPFIX decoder, on one core')
    .option('--records <count>', 'of each kind', '2000000')
    .action(measureAll);
