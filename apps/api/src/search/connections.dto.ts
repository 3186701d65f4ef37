import { z } from 'zod';
import type { NamedConnection } from '#libs/answers';
import { isoOrNull, TIME_SOURCES, timeSourceOf } from '#libs/domain';
import { dto } from '../http/dto';
import { listOf } from '../http/paging';
import { instant } from '../http/validation';
import { mobileFields } from './sessions.dto';

const connection = z.object({
  username: z
    .string()
    .nullable()
    .describe('Who held the private address at the start; null if nobody, or several.'),
  macAddress: z.string().nullable().describe("Of that holder's session."),
  sessionId: z.string().nullable(),
  ...mobileFields,
  started: instant.nullable(),
  ended: instant.nullable(),
  protocol: z.int(),
  privateIp: z.string(),
  privatePort: z.int(),
  publicIp: z.string().nullable(),
  publicPort: z.int().nullable(),
  destinationIp: z.string().nullable(),
  destinationPort: z.int().nullable(),
  destinationName: z.string().nullable().describe('The most specific destination that fits.'),
  destinationCategory: z.string().nullable(),
  bytes: z.number().nullable().describe('Both directions together.'),
  kind: z.enum(['connection', 'translation']).describe('A device may log one flow as both.'),
  connectionId: z.string().nullable(),
  deviceId: z.int(),
  device: z.string(),
  timeSource: z.enum(TIME_SOURCES),
});

export class ConnectionList extends dto(listOf(connection)) {}

export const presentConnection = ({ record, ...names }: NamedConnection): z.infer<typeof connection> => ({
  username: names.username,
  macAddress: names.macAddress,
  sessionId: names.sessionId,
  msisdn: names.msisdn,
  imsi: names.imsi,
  imei: names.imei,
  apn: names.apn,
  started: isoOrNull(record.started),
  ended: isoOrNull(record.ended),
  protocol: record.protocol,
  privateIp: record.privateIp,
  privatePort: record.privatePort,
  publicIp: record.publicIp,
  publicPort: record.publicPort,
  destinationIp: record.destinationIp,
  destinationPort: record.destinationPort,
  destinationName: names.destinationName,
  destinationCategory: names.destinationCategory,
  bytes: record.bytes,
  kind: record.kind,
  connectionId: record.id,
  deviceId: record.deviceId,
  device: names.device,
  timeSource: timeSourceOf(record),
});
