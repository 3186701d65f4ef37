import { statfs } from 'node:fs/promises';
import type { Channel } from '#libs/domain';
import type { CounterName } from '#libs/queue';
import { DISK_READINGS, type Labels, reportMetrics } from '#libs/telemetry';
import type { Spool } from './spool/spool';

const COMMON = ['queued', 'rejected.unknown-sender', 'dropped.kernel', 'dropped.buffer-full'];
const FRAMING = ['rejected.too-long', 'rejected.truncated'];

/** Each is served from the start, at zero: Prometheus would not see a series that first shows at 1 as a rise. */
const FATES: Record<Channel, string[]> = {
  syslog: [...COMMON, ...FRAMING, 'filtered.port', 'filtered.pattern', 'rejected.tls'],
  radius: [
    ...COMMON,
    ...FRAMING,
    'filtered.status-server',
    'filtered.retransmission',
    'rejected.malformed',
    'rejected.not-accounting',
    'rejected.wrong-secret',
  ],
  flow: [...COMMON, 'filtered.port', 'rejected.unknown-format', 'rejected.malformed', 'dropped.no-template'],
};

/** From the agent's own memory, so a loss shows even while Redis is away. */
export function reportCounts(channel: Channel, read: () => ReadonlyMap<CounterName, number>): void {
  const fates = (counts: ReadonlyMap<string, number>): [Labels, number][] =>
    [...new Set([...FATES[channel].map((fate) => `${channel}.${fate}`), ...counts.keys()])].flatMap(
      (name) => {
        const [, outcome, reason = 'none'] = name.split('.');
        return outcome === 'missing' ? [] : [[{ channel, outcome, reason }, counts.get(name) ?? 0]];
      },
    );
  reportMetrics(read, [
    {
      name: 'hummingbird_received_messages_total',
      help: 'Every message that reached the agent, by what became of it: queued, filtered, rejected or dropped.',
      of: fates,
    },
    {
      name: 'hummingbird_flow_missing_total',
      help: 'Sequence numbers that never came: packets in NetFlow v9, records in IPFIX.',
      of: (counts) => (channel === 'flow' ? (counts.get('flow.missing') ?? 0) : undefined),
    },
  ]);
}

export function reportSpool(spool: Spool): void {
  reportMetrics(
    () => spool,
    [
      {
        name: 'hummingbird_spool_batches',
        help: 'Batches in the spool.',
        of: ({ contents }) => contents.batches,
      },
      { name: 'hummingbird_spool_bytes', help: 'The size of the spool.', of: ({ size }) => size },
      { name: 'hummingbird_spool_limit_bytes', help: 'HB_SPOOL_MIB.', of: ({ mostBytes }) => mostBytes },
    ],
  );
  reportMetrics(async () => {
    const { blocks, bavail, bsize } = await statfs(spool.directory);
    return [{ use: 'spool', path: spool.directory, totalBytes: blocks * bsize, freeBytes: bavail * bsize }];
  }, DISK_READINGS);
}
