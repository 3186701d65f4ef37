// nfdump shares no code with HummingBird, and reads the same packets.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import dgram from 'node:dgram';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { freePort, until } from '#libs/harness';
import { FLOW_TEMPLATES, FlowExporter } from '#libs/simulator';
import { capture, describeCaptures, listening, NOW, RECORDS } from './flows.fixtures';
import { Element } from './layout';
import { readPacket } from './packet';

async function nfdump(packets) {
  const [directory, port] = [mkdtempSync(path.join(tmpdir(), 'hummingbird-nfdump-')), await freePort()];
  const collector = spawn('nfcapd', ['-b', '127.0.0.1', '-p', String(port), '-w', directory]);
  const socket = dgram.createSocket('udp4');
  let said = '';
  collector.stderr.on('data', (chunk) => (said += chunk));
  try {
    await until('nfcapd to start', () => said.includes('Startup'));
    // It takes packets in turn, so its word about a new exporter tells that it has read those before.
    const last = new FlowExporter(9, 999);
    for (const packet of [...packets, last.packet(NOW, last.template(256, FLOW_TEMPLATES.nat44))])
      await new Promise((sent) => socket.send(packet, port, '127.0.0.1', sent));
    await until('nfcapd to read', () => said.includes('Domain: 999'));
  } finally {
    socket.close();
    collector.kill();
    await once(collector, 'exit');
  }
  const json = execFileSync('nfdump', ['-R', directory, '-o', 'json'], {
    env: { ...process.env, TZ: 'UTC' },
  });
  rmSync(directory, { recursive: true });
  return JSON.parse(String(json));
}

function ours(packets) {
  const heard = listening();
  for (const packet of packets) heard.send(packet);
  return heard;
}

/** nfdump does not pad the milliseconds of an event. */
const instant = (text) => Date.parse(`${text.slice(0, 19)}Z`) + Number(text.slice(20));

const sessionIn = (record) => ({
  protocol: record.proto,
  privateIp: record.src6_addr ?? record.src4_addr,
  privatePort: record.src_port,
  publicIp: record.src4_xlt_ip,
  publicPort: Number(record.src_xlt_port),
  destinationPort: record.dst_port,
});

(spawnSync('nfcapd', ['-V']).error ? describe.skip : describe)('nfdump', () => {
  describe.each([9, 10])('version %d', (version) => {
    // nfdump 1.7.1 reads the ports of a block in v9 alone.
    const names = Object.keys(FLOW_TEMPLATES).filter((name) => version === 9 || name !== 'block');
    test.each(names)('agrees on %s records', async (name) => {
      const [exporter, fields] = [new FlowExporter(version), FLOW_TEMPLATES[name]];
      const records = Array.from({ length: 20 }, (_, index) => ({
        ...RECORDS[name],
        ...{ 8: `100.64.${index}.${255 - index}`, 225: `203.0.113.${index * 12}`, 323: NOW - index * 37 },
        ...{ 7: 65535 - index, 227: 1024 + index * 3000, 361: 1024 + index * 3000, 362: 2047 + index * 3000 },
      }));
      const packets = [exporter.template(256, fields), exporter.data(256, fields, records)].map((set) =>
        exporter.packet(NOW, set),
      );
      const theirs = await nfdump(packets);
      const blockIn = (record) => ({
        privateIp: record.src4_addr,
        publicIp: record.src4_xlt_ip,
        publicPort: Number(record.pblock_start),
        publicPortEnd: Number(record.pblock_end),
      });
      expect(theirs).toHaveLength(20);
      expect(ours(packets).events()).toMatchObject(
        theirs.map((record) => ({
          ...(name === 'block' ? blockIn : sessionIn)(record),
          at: instant(record.t_event),
        })),
      );
    });
  });

  describeCaptures('on captures of real devices', () => {
    test.each(['asa1', 'asa2', 'mikrotik', 'fortigate', 'paloalto'])(
      'agrees on every record of %s',
      async (device) => {
        const packets = capture(device);
        const { decoder } = ours(packets);
        const records = packets
          .map(readPacket)
          .flatMap(({ header, sets }: any) =>
            sets.flatMap(
              ({ id, body }) =>
                decoder.templates
                  .layout(`192.0.2.1 ${header.version} ${header.domain} ${id}`)
                  ?.records(body) ?? [],
            ),
          );
        const theirs = await nfdump(packets);
        const none = (address) => (address === '0.0.0.0' || address === '::' ? undefined : address);
        const hasPorts = (protocol) => protocol === 6 || protocol === 17;
        expect(records.length).toBeGreaterThan(0);
        expect(
          records.map((record) => [
            record.ipv4(Element.sourceIpv4) ?? record.ipv6(Element.sourceIpv6),
            record.ipv4(Element.destinationIpv4) ?? record.ipv6(Element.destinationIpv6),
            record.ipv4(Element.translatedSourceIpv4),
            record.ipv4(Element.translatedDestinationIpv4),
            record.number(Element.translatedSourcePort) ?? 0,
            hasPorts(record.number(Element.protocol)) && [
              record.number(Element.sourcePort),
              record.number(Element.destinationPort),
            ],
          ]),
        ).toEqual(
          theirs.map((record) => [
            ...[
              record.src4_addr ?? record.src6_addr,
              record.dst4_addr ?? record.dst6_addr,
              record.src4_xlt_ip,
              record.dst4_xlt_ip,
            ].map(none),
            Number(record.src_xlt_port ?? 0),
            hasPorts(record.proto) && [record.src_port, record.dst_port],
          ]),
        );
      },
    );

    test("agrees on the times of a FortiGate's translations, which it gives as uptime", async () => {
      const theirs = (await nfdump(capture('fortigate'))).filter(
        (record) => record.src4_xlt_ip === '10.0.0.250',
      );
      expect(theirs).toHaveLength(5);
      expect(ours(capture('fortigate')).events()).toMatchObject(
        theirs.map((record) => ({
          ...sessionIn(record),
          at: instant(record.last),
          durationSeconds: (instant(record.last) - instant(record.first)) / 1000,
        })),
      );
    });
  });
});
