import type { KnownDevice } from '#libs/database';
import {
  Attributes,
  claimedNas,
  framePacket,
  HEADER_BYTES,
  type NamedRecord,
  readAccounting,
} from '#libs/radius';
import { Unreadable } from '../faults';
import { believable, isWanted, type Reading } from '../reading';

/** No answer depends on these, so a value that cannot be read does not cost the record. */
const DISPENSABLE = /Terminate-Cause$|Port-Type$|-Packets$|^NAS-Port$|^Class$/;

function framed({ packet }: NamedRecord): { attributes: Attributes; bytes: Buffer } {
  const frame = framePacket(packet);
  if ('reason' in frame) throw new Unreadable(frame.detail);
  return { attributes: new Attributes(frame.attributes), bytes: frame.bytes };
}

export const deviceBehind = ({ devices }: Reading, named: NamedRecord): Promise<KnownDevice> =>
  devices.deviceOf(claimedNas(framed(named).attributes) ?? null);

/** Takes a record as if it had arrived when the RADIUS server got it. Returns its time, unless it was ignored. */
export function takeAccounting(
  { store, report, options }: Reading,
  named: NamedRecord,
  device: KnownDevice,
  receivedAt: number,
): number | undefined {
  for (const { field, message } of named.problems) {
    if (!DISPENSABLE.test(field)) throw new Unreadable(message);
    report.note(`Some values of ${field} are not known, and were left out.`);
  }
  const { attributes, bytes } = framed(named);
  const source = device.sources[0]?.address ?? `device ${device.id}`;
  const arrival = { source, receivedAt: believable(receivedAt), device };
  const { record, nasTime, problem, blocks, blockProblem } = readAccounting(attributes, arrival);
  if (problem !== undefined) throw new Unreadable(problem);
  if (!isWanted(options, record.at)) return void report.ignored('outside the time range');
  store.accounting.push({
    ...record,
    receivedAt,
    nasTime,
    attributes: bytes.toString('base64', HEADER_BYTES),
  });
  store.blocks.push(...blocks);
  if (blockProblem === undefined) report.stored(record.at);
  else report.unreadable(`its session was stored, but not its port block: ${blockProblem}`);
  return record.at;
}
