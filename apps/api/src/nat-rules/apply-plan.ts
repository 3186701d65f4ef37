import {
  describeSegment,
  InvalidInput,
  ipv4ToNumber,
  type Segment,
  type Share,
  shareOf,
  sharesAt,
  sizeOf,
  uniqueBy,
} from '#libs/domain';
import { type NatRuleDraft, type NatRulePreview, type Probe, SHARES_PREVIEWED } from './nat-rules.dto';
import { readPlan } from './read-plan';

export function sideAsked({ privateIp, publicIp, port }: Probe): {
  side: 'private' | 'public';
  address: string;
} {
  if (privateIp !== undefined && (publicIp ?? port) === undefined)
    return { side: 'private', address: privateIp };
  if (privateIp === undefined && publicIp !== undefined) return { side: 'public', address: publicIp };
  throw new InvalidInput('privateIp', 'or else publicIp, with its port, must be given');
}

export function sharesAsked(segments: readonly Segment[], probe: Probe): Share[] {
  const { side, address } = sideAsked(probe);
  const number = ipv4ToNumber(address);
  return segments.flatMap((segment) =>
    side === 'private' ? (shareOf(segment, number) ?? []) : sharesAt(segment, number, probe.port ?? null),
  );
}

/** Where two ways of counting would differ: at both ends, and where the plan first moves on. */
function tellingShares(segment: Segment): Share[] {
  const { first, last } = segment.private;
  const turn = first + (segment.next === 'ports' ? segment.sharers : sizeOf(segment.public));
  return [...new Set([first, first + 1, turn - 1, turn, last])]
    .sort((a, b) => a - b)
    .flatMap((address) => shareOf(segment, address) ?? []);
}

export function previewOf({ privateIp, publicIp, port, ...fields }: NatRuleDraft): NatRulePreview {
  const { segments, notes } = readPlan(fields);
  const telling = segments.flatMap(tellingShares);
  const half = SHARES_PREVIEWED / 2;
  const ranges = uniqueBy(segments, ({ private: { first, last } }) => `${first} ${last}`);
  return {
    subscribers: ranges.reduce((sum, segment) => sum + sizeOf(segment.private), 0),
    segments: segments.map(describeSegment),
    shares:
      (privateIp ?? publicIp ?? port) === undefined
        ? telling.filter((_, index) => index < half || index >= telling.length - half)
        : sharesAsked(segments, { privateIp, publicIp, port }),
    notes,
  };
}
