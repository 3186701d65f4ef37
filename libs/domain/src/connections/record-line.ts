import type { ConnectionRecord } from './connection-record';

// A record as one tab-separated line: its form in Redis, and its identity when sets of records are compared.
// Stored lines outlive a release, so fields may be appended but never moved.

const numberOrNull = (text: string | undefined): number | null => (text ? Number(text) : null);

export const recordLine = (record: ConnectionRecord): string =>
  `${record.deviceId}\t${record.kind === 'connection' ? 'c' : 't'}\t${record.protocol}\t${record.id ?? ''}\t${record.privateIp}\t${record.privatePort}\t${record.publicIp ?? ''}\t${record.publicPort ?? ''}\t${record.destinationIp ?? ''}\t${record.destinationPort ?? ''}\t${record.started ?? ''}\t${record.ended ?? ''}\t${record.bytes ?? ''}\t${record.flags}`;

/** Text that the line of every record with this public side contains. */
export const publicSideText = (publicIp: string, publicPort: number | null): string =>
  `\t${publicIp}\t${publicPort === null ? '' : `${publicPort}\t`}`;

export function parseRecordLine(line: string): ConnectionRecord {
  const fields = line.split('\t');
  if (fields.length < 14 || !(fields[10] || fields[11])) throw new RangeError('not a connection record');
  return {
    deviceId: Number(fields[0]),
    kind: fields[1] === 'c' ? 'connection' : 'translation',
    protocol: Number(fields[2]),
    id: fields[3] || null,
    privateIp: fields[4] ?? '',
    privatePort: Number(fields[5]),
    publicIp: fields[6] || null,
    publicPort: numberOrNull(fields[7]),
    destinationIp: fields[8] || null,
    destinationPort: numberOrNull(fields[9]),
    started: numberOrNull(fields[10]),
    ended: numberOrNull(fields[11]),
    bytes: numberOrNull(fields[12]),
    flags: Number(fields[13]),
  };
}
