import { floorTo, MINUTE, SECOND } from '#libs/domain';
import type { RunningInstance } from '#libs/harness';
import type { Accounting, TrueConnection, Truth } from '#libs/simulator';

export interface Sent {
  truth: Truth[];
  lines: number;
  records: Accounting[];
}

type Row = (string | number)[];

/** A translation, and an ICMP connection, are logged without their bytes. */
const bytesOf = ({ kind, protocol, bytes }: TrueConnection): number =>
  kind === 'connection' && protocol !== 1 ? bytes : 0;

function totalsBy(
  connections: TrueConnection[],
  keyOf: (connection: TrueConnection) => string | number,
): Row[] {
  const totals = new Map<string | number, [number, number]>();
  for (const connection of connections) {
    const [count, bytes] = totals.get(keyOf(connection)) ?? [0, 0];
    totals.set(keyOf(connection), [count + 1, bytes + bytesOf(connection)]);
  }
  return [...totals].map(([key, sums]) => [key, ...sums]);
}

function difference(what: string, wanted: Row[], stored: Row[]): string[] {
  const surplus = new Map<string, number>();
  for (const row of stored) surplus.set(row.join(), (surplus.get(row.join()) ?? 0) + 1);
  for (const row of wanted) surplus.set(row.join(), (surplus.get(row.join()) ?? 0) - 1);
  const rows = (sign: number): string[] => [...surplus].filter(([, by]) => by * sign > 0).map(([row]) => row);
  return Object.entries({ missing: rows(-1), 'too many': rows(1) })
    .filter(([, found]) => found.length > 0)
    .map(([how, found]) => `${what}: ${found.length} ${how}, such as ${found[0]}`);
}

const seconds = (column: string): string => `extract(epoch FROM ${column})::bigint`;

/** Where the database differs from what was sent, row for row and in the roll-ups. */
export async function compare(instance: RunningInstance, { truth, lines, records }: Sent): Promise<string[]> {
  const connections = truth.filter((each) => each.type === 'connection');
  const sessions = truth.filter((each) => each.type === 'session');
  const statuses = { Start: 'start', 'Interim-Update': 'interim', Stop: 'stop' };
  const told = new Set(
    records.map(({ session, status, at }) => [session.sessionId, statuses[status], at].join()),
  );
  const lastTold = new Map(records.map(({ session, at }) => [session, at]));
  const checks: [what: string, sql: string, wanted: Row[]][] = [
    [
      'connections',
      `SELECT host(public_ip), public_port, protocol, host(private_ip), private_port, ${seconds('started')},
        ${seconds('ended')}, coalesce(bytes, 0) FROM connections`,
      connections.map((each) => {
        const { publicIp, publicPort, protocol, privateIp, privatePort, started, ended } = each;
        return [publicIp, publicPort, protocol, privateIp, privatePort, started, ended, bytesOf(each)];
      }),
    ],
    [
      'accounting records',
      `SELECT session_id, status, ${seconds('at')} FROM accounting_records`,
      [...told].map((record) => [record]),
    ],
    [
      'sessions',
      `SELECT session_id, username, host(private_ip), ${seconds('started')}, ${seconds('last_seen')} FROM sessions`,
      sessions.map((each) => [
        each.sessionId,
        each.username,
        each.privateIp,
        each.started,
        lastTold.get(each) ?? 0,
      ]),
    ],
    [
      'roll-ups by minute',
      `SELECT ${seconds('at')}, sum(connections), sum(bytes) FROM rollup_traffic WHERE span = 1
       GROUP BY 1 HAVING sum(connections) <> 0`,
      totalsBy(connections, ({ ended }) => floorTo(ended * SECOND, MINUTE) / SECOND),
    ],
    [
      'roll-ups by address',
      // With the pages that are not merged yet.
      `SELECT address, sum(connections), sum(bytes) FROM (
         SELECT host(private_ip) AS address, connections, bytes FROM rollup_addresses
         UNION ALL SELECT entry ->> 0, (entry ->> 1)::integer, (entry ->> 2)::numeric
         FROM rollup_pages, json_array_elements(entries::json) entry WHERE topic = 'address'
       ) parts GROUP BY 1`,
      totalsBy(connections, ({ privateIp }) => privateIp),
    ],
    [
      'roll-ups of usage',
      'SELECT sum(upload_bytes) FROM usage_intervals',
      [
        [
          [...lastTold].reduce(
            (sum, [each, at]) => sum + Math.floor((at - each.started) * each.uploadRate),
            0,
          ),
        ],
      ],
    ],
    ['lines counted by minute', `SELECT sum(events) FROM device_minutes WHERE channel = 'syslog'`, [[lines]]],
  ];
  const differences: string[] = [];
  for (const [what, sql, wanted] of checks) {
    // As one value, since several columns have the same name.
    const rows = await instance.sql<{ row: string }>(`SELECT found::text AS row FROM (${sql}) found`);
    differences.push(
      ...difference(
        what,
        wanted,
        rows.map(({ row }) => [row.slice(1, -1)]),
      ),
    );
  }
  return differences;
}
