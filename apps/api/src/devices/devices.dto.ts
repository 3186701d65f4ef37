import { z } from 'zod';
import { dto } from '../http/dto';
import { listOf } from '../http/paging';
import { instant } from '../http/validation';
import { plainSettings } from './device-input.dto';

const channel = z.string().meta({ example: 'syslog' });

const counters = {
  events: z.int().describe('Messages that were understood.'),
  filtered: z.int().describe('Dropped on purpose, by port or pattern.'),
  unparsed: z.int().describe('See its samples.'),
  lost: z.int().describe('Recorded as gaps. Where their number is unknown, each minute counts one.'),
};

const device = z.object({
  id: z.int().describe('Permanent: given at first sight, adopted by registering, kept by deleting.'),
  name: z.string().nullable(),
  label: z.string().meta({ description: 'Its name, or else where it sends from.', example: 'cgn1' }),
  registered: z.boolean().describe('False for one that is only accepted through HB_SOURCES or its relay.'),
  sources: z.array(z.object({ address: z.string(), hostname: z.string().nullable() })),
  timeZone: z.string(),
  format: z.string().nullable().describe('As an operator fixed it. Null while it is detected.'),
  detectedFormat: z.string().nullable().describe('The format that its lines are read in.'),
  hasRadiusSecret: z.boolean(),
  realm: z.string().describe('The one it is in now.'),
  realms: z.array(z.object({ name: z.string(), since: instant.nullable() })),
  clockCorrections: z.array(
    z.object({ since: instant, until: instant.nullable(), offsetSeconds: z.int(), note: z.string() }),
  ),
  nasName: z.string().nullable(),
  ...plainSettings,
  lastSeen: instant.nullable().describe('When its last message arrived.'),
  messagesPerSecond: z.number().describe('Over the last five minutes.'),
  lastHour: z.array(z.int()).describe('Messages in each of the last 60 minutes, the present one last.'),
  clockOffsetSeconds: z
    .int()
    .nullable()
    .describe('How far its clock runs ahead, if that has been steady. Corrections do not change it.'),
  counters: z.object(counters).describe('Since first sight.'),
  channels: z
    .array(z.object({ channel, lastSeen: instant, ...counters }))
    .describe('The same for each way it sends: a NAT device by syslog, a NAS by RADIUS.'),
});

export class Device extends dto(device) {}
export class DevicePage extends dto(listOf(device)) {}

const unknownSender = z.object({ channel, address: z.string(), lastSeen: instant });

export class UnknownSenderPage extends dto(listOf(unknownSender)) {}

export class RealmList extends dto(listOf(z.object({ name: z.string().meta({ example: 'default' }) }))) {}

export class DeviceSetup extends dto(
  z.object({
    addresses: z
      .array(z.string())
      .describe("HB_AGENT_ADDRESSES, or else HB_BIND, or else the API machine's own addresses."),
    listeners: z.array(z.object({ channel, protocol: z.enum(['UDP', 'TCP', 'TLS']), port: z.int() })),
    acceptedNetworks: z.array(z.string()).describe('HB_SOURCES: accepted without being registered.'),
    registeredDevices: z.int(),
    firstPacketSeen: z.boolean().describe('Whether anything has been accepted, on any channel.'),
    channels: z.array(z.object({ channel, accepted: z.int(), rejected: z.int() })),
    unknownSenders: z.array(unknownSender).describe('The latest ten, whose packets were turned away.'),
  }),
) {}
