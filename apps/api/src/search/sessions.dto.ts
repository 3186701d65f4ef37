import { z } from 'zod';
import { mainAddress } from '#libs/database';
import { iso, isoOrNull, isStated, mobileIdentity, onlineUntil, type StoredSession } from '#libs/domain';
import { dto } from '../http/dto';
import { listOf } from '../http/paging';
import { instant } from '../http/validation';

export const mobileFields = {
  msisdn: z.string().nullable().describe('Calling-Station-Id, where that is a phone number.'),
  imsi: z.string().nullable(),
  imei: z.string().nullable().describe('As sent, which is usually the IMEISV.'),
  apn: z.string().nullable(),
};

export const staticField = z.boolean().describe('It is a static assignment: an operator stated it.');

const session = z.object({
  username: z.string().nullable(),
  sessionId: z.string(),
  macAddress: z.string().nullable(),
  privateIp: z.string().nullable().describe('The last address it had, IPv4 before IPv6.'),
  started: instant,
  ended: instant.nullable().describe('Null while open.'),
  uploadBytes: z.number(),
  downloadBytes: z.number(),
  nas: z.string(),
  deviceId: z.int().describe('The device that sent its accounting. Below zero for a static assignment.'),
  nasPortId: z.string().nullable(),
  circuitId: z.string().nullable(),
  callingStationId: z.string().nullable(),
  ...mobileFields,
  static: staticField,
  lastSeen: instant,
  online: z.boolean().describe('Open, and heard from lately.'),
  terminateCause: z.string().nullable(),
  addresses: z
    .array(z.object({ address: z.string(), from: instant, to: instant.nullable() }))
    .describe('Every address and prefix it has had.'),
});

export class SessionList extends dto(listOf(session)) {}

export const presentSession = (stored: StoredSession): z.infer<typeof session> => ({
  username: stored.details.username ?? null,
  sessionId: stored.sessionId,
  macAddress: stored.details.macAddress ?? null,
  privateIp: mainAddress(stored),
  started: iso(stored.started),
  ended: isoOrNull(stored.ended),
  uploadBytes: Number(stored.uploadBytes),
  downloadBytes: Number(stored.downloadBytes),
  nas: stored.nas,
  deviceId: stored.deviceId,
  nasPortId: stored.details.nasPortId ?? null,
  circuitId: stored.details.circuitId ?? null,
  callingStationId: stored.details.callingStationId ?? null,
  ...mobileIdentity(stored.details),
  static: isStated(stored),
  lastSeen: iso(stored.lastSeen),
  online: !isStated(stored) && stored.ended === null && onlineUntil(stored) > Date.now(),
  terminateCause: stored.details.terminateCause ?? null,
  addresses: stored.addresses.map(({ network, from, left }) => ({
    address: network,
    from: iso(from),
    to: isoOrNull(left?.by ?? stored.ended),
  })),
});
