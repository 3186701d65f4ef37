import { z } from 'zod';
import { CHANNELS } from '#libs/domain';
import { dto } from '../http/dto';
import { listOf, pagingFields } from '../http/paging';
import { instant } from '../http/validation';

const channel = z.enum(CHANNELS);

const counts = z.object({
  received: z.int().describe('queued + filtered + rejected + dropped'),
  queued: z.int().describe('applied + ignored + unparsed, once the backlog is empty'),
  filtered: z.int().describe('Unwanted: DNS, or a RADIUS probe or retransmission.'),
  rejected: z.int().describe('Refused by the agent: a stranger, a wrong secret, bad framing.'),
  dropped: z.int().describe('Lost: a full buffer, in the kernel or the agent.'),
  applied: z.int(),
  ignored: z.int().describe('Understood, and about no translation or session.'),
  unparsed: z.int(),
  reasons: z.record(z.string(), z.int()).meta({ example: { 'filtered.port': 2, 'rejected.too-long': 1 } }),
});

export class Status extends dto(
  z.object({
    backlog: z
      .int()
      .describe('Batches waiting anywhere. 0 means that all that was queued is applied and stored.'),
    waiting: z
      .object({
        spool: z.int().describe("On the agents' disks; at least so many."),
        queue: z.int(),
        connections: z.int(),
        sessions: z.int(),
      })
      .describe('The backlog by stage.'),
    setAside: z
      .object({ batches: z.int(), records: z.int() })
      .describe('Kept for an operator, because they could not be applied or stored.'),
    syslog: counts,
    radius: counts,
    flow: counts
      .extend({
        missing: z
          .int()
          .describe('Sequence numbers that never came: packets in NetFlow v9, records in IPFIX.'),
        awaitingTemplate: z
          .int()
          .describe('Sets of records that wait for their template, and are not yet counted.'),
      })
      .describe('In records. A datagram or a set that could not be read counts as one.'),
    connections: z.object({
      open: z.int().describe('Opens waiting in Redis for their close.'),
      closesWaiting: z.int().describe('Closes waiting in Redis for their open.'),
      stored: z.int().describe('In PostgreSQL, purged halves included.'),
      storedHalves: z.int(),
    }),
    sessions: z.object({ online: z.int(), addresses: z.int().describe('Entries in the IP map.') }),
    apps: z
      .record(z.string(), z.int())
      .meta({ description: 'Running processes.', example: { correlator: 1 } }),
    devices: z.array(
      z.object({
        id: z.int(),
        name: z.string(),
        format: z.string().nullable(),
        timeZone: z.string(),
        lastHeard: instant.nullable().describe('To the minute.'),
        clockOffsetSeconds: z
          .int()
          .nullable()
          .describe('How far its clock runs ahead, if that has been steady.'),
      }),
    ),
    unknownSenders: z
      .array(z.object({ channel, address: z.string(), lastSeen: instant }))
      .describe('The latest strangers. Register an address as a device to accept it.'),
  }),
) {}

export class SamplePaging extends dto(z.strictObject(pagingFields(/^\d{1,18}$/))) {}

export class SampleList extends dto(
  listOf(
    z.object({
      receivedAt: instant,
      channel,
      source: z.string(),
      reason: z.string().meta({ example: 'unreadable' }),
      detail: z.string().meta({ example: 'a port is above 65535' }),
      content: z
        .string()
        .describe('The first KiB: a line with odd bytes as \\xNN, or a packet in hexadecimal.'),
    }),
  ),
) {}
