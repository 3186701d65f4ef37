import { isPrivateAddress } from '../values/address';
import { type ConnectionRecord, hasPublicSide } from './connection-record';

/** Begins an id that is ours and not the device's. */
export const STAND_IN = '~';

/**
 * A record as it is stored where destinations must not be. With no id, only its destination told it from the other
 * flows of its port, so it gets a stand-in id. `tagOf` must be keyed and short, or that would give the destination away.
 */
export function withoutDestination(
  record: ConnectionRecord,
  tagOf: (text: string) => string,
): ConnectionRecord {
  const { privateIp, privatePort, destinationIp, destinationPort } = record;
  if (destinationIp === null && destinationPort === null) return record;
  const id = record.id ?? STAND_IN + tagOf(`${privateIp} ${privatePort} ${destinationIp} ${destinationPort}`);
  return { ...record, id, destinationIp: null, destinationPort: null };
}

/** Behind NAT64 a subscriber has an IPv6 address. */
const mayBeSubscriber = (address: string): boolean => address.includes(':') || isPrivateAddress(address);

/** The record, and also its mirror image if it is a close whose "private" end may really be the remote host. */
export function waysRound(record: ConnectionRecord): ConnectionRecord[] {
  const { privateIp, privatePort, destinationIp, destinationPort } = record;
  if (hasPublicSide(record) || destinationIp === null || destinationPort === null) return [record];
  if (mayBeSubscriber(privateIp) && !mayBeSubscriber(destinationIp)) return [record];
  const mirrored = {
    privateIp: destinationIp,
    privatePort: destinationPort,
    destinationIp: privateIp,
    destinationPort: privatePort,
  };
  return [record, { ...record, ...mirrored }];
}
