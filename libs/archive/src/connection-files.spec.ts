import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import fc from 'fast-check';
import { addressFromBytes, networkContains, parseNetwork } from '#libs/domain';
import {
  addressWithin,
  ARCHIVED_COLUMNS,
  checkBlocks,
  connectionsAt,
  connectionWriting,
  csvAt,
  Engine,
  literal,
  toldApart,
  withoutDestinations,
  writeParquet,
} from '.';

const { signal } = new AbortController();
const directory = mkdtempSync(path.join(tmpdir(), "archive 'x=1'-"));
let engine;
beforeAll(async () => (engine = await Engine.open({ memoryMib: 256 })));
afterAll(() => {
  engine.close();
  rmSync(directory, { recursive: true });
});

function rowsOf(lines) {
  const file = path.join(directory, 'rows.csv');
  writeFileSync(file, `${lines.join('\n')}\n`);
  return `SELECT * FROM ${csvAt(file, ARCHIVED_COLUMNS)}`;
}
const line = (ip, cid) =>
  `2026-03-04 14:05:09.25+00,2026-03-04 14:06:00+00,${ip},1,2001:db8::1,2,,,6,9007199254740991,1,c,16,${cid}`;

it('keeps every spelling of an id', async () => {
  const ids = ['7', '007', '+7', '-7', '7.0', '1e3', '0x1f', ' 7', '18446744073709551615', 'a"b,\nc', ''];
  const file = path.join(directory, 'ids.parquet');
  const lines = [...ids.map((id) => `"${id.replaceAll('"', '""')}"`), ''].map((cid) =>
    line('203.0.113.7', cid),
  );
  expect(await writeParquet(engine, file, connectionWriting(rowsOf(lines)), signal)).toMatchObject({
    rows: 12,
    earliestStart: Date.parse('2026-03-04T14:05:09.250Z'),
  });
  expect((await engine.all(connectionsAt(file))).map(({ cid }) => cid).sort()).toEqual([...ids, null].sort());
});

it('keeps flows apart that differed only in a destination which is left out', async () => {
  const flow = (destination, cid = '') => line('203.0.113.7', cid).replace(',,,', `,${destination},443,`);
  const write = async (name, ...parts) => {
    const file = path.join(directory, name);
    await writeParquet(engine, file, connectionWriting(toldApart(parts.join(' UNION ALL '))), signal);
    return connectionsAt(file);
  };
  const flows = [flow('192.0.2.1'), flow('192.0.2.2'), flow('192.0.2.3'), flow('192.0.2.3', 7)];
  const first = await write('first.parquet', withoutDestinations(rowsOf(flows)));
  const rows = await engine.all(
    await write('second.parquet', first, withoutDestinations(rowsOf([flow('192.0.2.4')]))),
  );
  const ids = rows.map(({ cid }) => cid);
  expect([new Set(ids).size, ids.filter((id) => !id?.startsWith('~')).sort()]).toEqual([5, ['7', null]]);
  expect(rows).toMatchObject(Array(5).fill({ destination_ip: null, destination_port: null }));
});

it('refuses a file that does not read back as its rows', async () => {
  const writing = connectionWriting(rowsOf([line('203.0.113.7', 1)]));
  const faulty = {
    ...writing,
    stored: (rows) => writing.stored(`SELECT * REPLACE (3 AS private_port) FROM (${rows})`),
  };
  await expect(writeParquet(engine, path.join(directory, 'bad.parquet'), faulty, signal)).rejects.toThrow(
    'did not read back',
  );
});

it('finds a changed byte in any block that is needed, and reads no other', async () => {
  const file = path.join(directory, 'blocks.parquet');
  const lines = Array.from({ length: 6000 }, (_, index) => line(`203.0.113.${100 + (index % 100)}`, index));
  const listed = await writeParquet(
    engine,
    file,
    { ...connectionWriting(rowsOf(lines)), rowGroup: 2048 },
    signal,
  );
  expect(listed.blocks.map(({ holds }) => holds?.firstIp)).toEqual([
    '203.0.113.100',
    '203.0.113.134',
    '203.0.113.168',
    undefined,
  ]);
  const whole = readFileSync(file);
  for (const [index, { start, end }] of listed.blocks.entries()) {
    for (const place of [start, end - 1]) {
      const copy = `${file}.${place}`;
      writeFileSync(
        copy,
        whole.map((byte, at) => (at === place ? byte ^ 1 : byte)),
      );
      const outcome = await checkBlocks(copy, listed, ({ firstIp }) => firstIp === '203.0.113.134').catch(
        ({ message }) => message,
      );
      expect(outcome).toEqual(index === 1 || index === 3 ? expect.stringContaining('is damaged') : undefined);
    }
  }
});

it('tells which addresses lie in networks as the domain does', async () => {
  const address = fc
    .constantFrom(4, 16)
    .chain((length) =>
      fc.array(fc.constantFrom(0, 0, 0, 1, 128, 200), { minLength: length, maxLength: length }),
    )
    .map((bytes) => addressFromBytes(Uint8Array.from(bytes)));
  const network = fc
    .tuple(address, fc.nat(128))
    .map(([host, bits]) => parseNetwork(`${host}/${host.includes(':') ? bits : bits % 33}`));
  await fc.assert(
    fc.asyncProperty(
      fc.array(address, { minLength: 30, maxLength: 30 }),
      fc.array(network, { maxLength: 3 }),
      async (others, networks) => {
        const addresses = [...others, ...networks.map((each) => each.replace(/\/.*/, ''))];
        const found = await engine.all(
          `SELECT ip FROM unnest([${addresses.map(literal)}]) AS t (ip) WHERE ${addressWithin('ip', networks)}`,
        );
        expect(found.map(({ ip }) => ip).sort()).toEqual(
          addresses.filter((ip) => networks.some((each) => networkContains(each, ip))).sort(),
        );
      },
    ),
    { seed: 1, numRuns: 60 },
  );
});
