import { z } from 'zod';
import { STEP_NAMES } from '#libs/domain';
import { dto } from '../http/dto';
import { instant } from '../http/validation';

const period = {
  from: instant.describe('The range as answered: widened to whole steps, or to quarters of an hour.'),
  to: instant.describe('Not included.'),
};
const zoned = { ...period, timeZone: z.string().meta({ example: 'Asia/Kathmandu' }) };
const leftOut = z
  .number()
  .describe(
    "With a username: connections that may be the subscriber's and could not be examined. Otherwise 0.",
  );

const previousOf = <Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodNullable<z.ZodObject<typeof period & Shape>> =>
  z
    .object({ ...period, ...shape })
    .nullable()
    .describe('The period just before, of the same length. Null without compare=true.');

const step = z.enum(STEP_NAMES);
const point = { time: instant.describe('When the step begins. Steps that have not begun are left out.') };

const bytes = { uploadBytes: z.number(), downloadBytes: z.number() };
const speeds = { uploadBitsPerSecond: z.number(), downloadBitsPerSecond: z.number() };
const bandwidth = {
  points: z.array(z.object({ ...point, ...bytes, ...speeds })),
  totals: z.object({
    ...bytes,
    ...speeds,
    peakUploadBitsPerSecond: z.number().describe('Of the busiest step.'),
    peakDownloadBitsPerSecond: z.number(),
  }),
};
export const bandwidthSummary = z.object({
  ...zoned,
  step,
  ...bandwidth,
  reportedUntil: instant.describe('Later steps are low, as most sessions have yet to report on them.'),
  previous: previousOf(bandwidth),
});
export class BandwidthSummary extends dto(bandwidthSummary) {}

const online = {
  points: z.array(z.object({ ...point, online: z.number().describe('Sessions, averaged over the step.') })),
  totals: z.object({ average: z.number(), peak: z.number().describe('Of the busiest step.') }),
};
export class OnlineSummary extends dto(
  z.object({
    ...zoned,
    step,
    ...online,
    now: z.int().describe('Sessions online at this moment, whatever the range.'),
    previous: previousOf(online),
  }),
) {}

const traffic = {
  connections: z.number().describe('Counted when they end.'),
  bytes: z.number().describe('As the NAT device logged them, both directions together.'),
};
const rate = {
  points: z.array(z.object({ ...point, ...traffic, perSecond: z.number() })),
  totals: z.object({ ...traffic, perSecond: z.number(), peakPerSecond: z.number() }),
};
export class ConnectionRateSummary extends dto(
  z.object({ ...zoned, step, ...rate, leftOut, previous: previousOf(rate) }),
) {}

const share = z.number().describe('Of the total, from 0 to 1, in what the list is ranked by.');
const before = z.number().nullable().describe('In the previous period. Null without compare=true.');

const usage = { ...bytes, bytes: z.number() };
const usageTotals = {
  totals: z.object({ ...usage, subscribers: z.int().describe('That had any traffic.') }),
};
export class TopSubscribersSummary extends dto(
  z.object({
    ...zoned,
    items: z.array(z.object({ username: z.string(), ...usage, share, previousBytes: before })),
    ...usageTotals,
    previous: previousOf(usageTotals),
  }),
) {}

const trafficTotals = { totals: z.object(traffic).describe('Of everything, listed or not.') };
const ranked = z.object({ ...traffic, share, previousConnections: before, previousBytes: before });
const ranking = z.object({
  ...zoned,
  ...trafficTotals,
  approximate: z
    .boolean()
    .describe('Minor entries were merged to save space, so items may be low. Totals are exact.'),
  leftOut,
  previous: previousOf(trafficTotals),
});

export const topDestinationsSummary = ranking.extend({
  items: z.array(
    ranked.extend({
      label: z.string().describe('The name, or else the address.'),
      name: z.string().nullable().describe('The most specific destination. All its addresses are one item.'),
      category: z.string().nullable(),
      address: z.string().nullable().describe('An address, or a CIDR of minor ones. Null if it has a name.'),
    }),
  ),
});
export class TopDestinationsSummary extends dto(topDestinationsSummary) {}

const protocol = { protocol: z.int(), label: z.string().meta({ example: 'TCP' }) };
export class TopPortsSummary extends dto(
  ranking.extend({
    items: z.array(
      ranked.extend({ ...protocol, port: z.int(), label: z.string().meta({ example: 'TCP 443' }) }),
    ),
  }),
) {}
export class ProtocolsSummary extends dto(ranking.extend({ items: z.array(ranked.extend(protocol)) })) {}

const cells = {
  cells: z
    .array(
      z.object({
        weekday: z.int().describe('1 is Monday, 7 is Sunday.'),
        hour: z.int().describe('0 to 23, in the zone.'),
        ...speeds,
        online: z.number(),
        connectionsPerSecond: z.number(),
      }),
    )
    .describe('Averages. An hour of the week that the range does not hold is left out.'),
};
export class WeeklyPatternSummary extends dto(
  z.object({ ...zoned, ...cells, leftOut, previous: previousOf(cells) }),
) {}

const poolTotals = {
  totals: z.object({
    addresses: z.int(),
    connections: z.number(),
    averagePorts: z.number(),
    peakShare: z.number(),
  }),
};
export class PortUseSummary extends dto(
  z.object({
    ...zoned,
    peakSeconds: z.int().describe('A peak is the highest average over a slice this long.'),
    items: z.array(
      z.object({
        publicIp: z.string(),
        connections: z.number(),
        averagePorts: z.number().describe('Connections open at once, on average.'),
        peakPorts: z.number(),
        peakTime: instant,
        peakShare: z.number().describe('Of the 64,512 ports from 1024 up.'),
        previousPeakPorts: before,
      }),
    ),
    ...poolTotals,
    leftOut,
    previous: previousOf(poolTotals),
  }),
) {}
