import { type AccountingRecord, parseAddress, type PortBlockEvent, sessionKey } from '#libs/domain';
import { addressesOf } from './addresses';
import { Attributes } from './attributes';
import { Attr, type AttributeId } from './dictionary';

type Action = PortBlockEvent['action'];

interface Range extends Pick<PortBlockEvent, 'publicIp' | 'firstPort' | 'lastPort'> {
  protocol?: number;
  privateIp?: string;
  /** Where the record says what happened to it. Otherwise the record lists what the session has. */
  action?: Action;
}

/** Address, first port and last port. */
const TRIPLES: (readonly [AttributeId, AttributeId, AttributeId])[] = [
  [Attr.HuaweiNatPublicAddress, Attr.HuaweiNatStartPort, Attr.HuaweiNatEndPort],
  [Attr.NetElasticNatPublicAddress, Attr.NetElasticNatStartPort, Attr.NetElasticNatEndPort],
  [Attr.H3cNatIpAddress, Attr.H3cNatStartPort, Attr.H3cNatEndPort],
  [Attr.TpNatIpAddress, Attr.TpNatPortStart, Attr.TpNatPortEnd],
];
const HUAWEI_UPDATES: Record<number, Action> = { 0: 'open', 1: 'close' };
const NOKIA_REASONS: Record<number, Action> = { 19: 'close', 20: 'open' };
const RFC_8045_ALLOCS: Record<number, Action> = { 1: 'open', 2: 'close' };
const BY_STATUS: Record<string, Action> = { start: 'open', interim: 'active', stop: 'close' };

/** Null stands for one that cannot be read. */
type Found = (Range | null)[];

function fromTriples(attributes: Attributes): Found {
  return TRIPLES.flatMap(([address, first, last]): Found => {
    const addresses = attributes.addresses(address, 4);
    if (addresses.length === 0) return [];
    const [firsts, lasts] = [attributes.integers(first), attributes.integers(last)];
    // Huawei's other dictionary has text under these numbers.
    if (firsts.length !== lasts.length || [address, first, last].some((id) => attributes.skipped.has(id)))
      return [null];
    const updates =
      address === Attr.HuaweiNatPublicAddress ? attributes.integers(Attr.HuaweiNatPortRangeUpdate) : [];
    const nth = <Value>(values: Value[], index: number): Value | undefined =>
      values.length === 1 ? values[0] : values.length === firsts.length ? values[index] : undefined;
    return firsts.map((firstPort, index) => {
      const [publicIp, lastPort = 0] = [nth(addresses, index), lasts[index]];
      const action = HUAWEI_UPDATES[nth(updates, index) ?? -1];
      return publicIp === undefined ? null : { publicIp, firstPort, lastPort, action };
    });
  });
}

/** `203.0.113.7 2048-2559,9216-9727 router base` */
function fromNokia(attributes: Attributes): Found {
  const action = attributes
    .integers(Attr.AlcAcctTriggeredReason)
    .map((reason) => NOKIA_REASONS[reason])
    .find(Boolean);
  return attributes.unpaddedTexts(Attr.AlcNatPortRange).flatMap((text): Found => {
    const [, address = '', ranges] = /^ *(\S+) +(\d+-\d+(?:, ?\d+-\d+)*)(?: |$)/.exec(text) ?? [];
    const publicIp = parseAddress(address);
    if (publicIp === null || ranges === undefined) return [null];
    return ranges.split(',').map((range) => {
      const [firstPort = 0, lastPort = 0] = range.split('-').map(Number);
      return { publicIp, firstPort, lastPort, action };
    });
  });
}

function fromRfc8045(attributes: Attributes): Found {
  return attributes.portRanges().map((parts) => {
    const [publicIp] = parts?.addresses(Attr.RangePublicAddress, 4) ?? [];
    const [firstPort, lastPort] = [parts?.integer(Attr.RangeStart), parts?.integer(Attr.RangeEnd)];
    if (!parts || publicIp === undefined || firstPort === undefined || lastPort === undefined) return null;
    const [privateIp] = [
      ...parts.addresses(Attr.RangePrivateIpv6Address, 6),
      ...parts.addresses(Attr.RangePrivateAddress, 4),
    ];
    const action = RFC_8045_ALLOCS[parts.integer(Attr.RangeAlloc) ?? 0];
    const protocol = parts.integer(Attr.RangeProtocol) || undefined;
    return parts.skipped.size > 0 ? null : { publicIp, firstPort, lastPort, privateIp, protocol, action };
  });
}

const fromVasExperts = (attributes: Attributes): Found =>
  attributes
    .addresses(Attr.VasExpertsNatIp, 4)
    .map((publicIp) => ({ publicIp, firstPort: 0, lastPort: 65535 }));

/** Under NAT64 and DS-Lite a session has a prefix, and its first address stands for it. */
function privateAddressOf(attributes: Attributes): string | undefined {
  const { ipv4, ipv6, ipv6Prefix, delegatedPrefix } = addressesOf(attributes, true);
  return (ipv4 ?? ipv6 ?? ipv6Prefix ?? delegatedPrefix)?.[0]?.replace(/\/.*/, '');
}

const isPossible = ({ firstPort, lastPort, protocol = 0 }: Range): boolean =>
  firstPort <= lastPort && lastPort <= 65535 && protocol <= 255;

export interface BlockReading {
  blocks: PortBlockEvent[];
  /** The record lists all that its session has, so a block that it leaves out may be gone. */
  listsAll: boolean;
  /** Why some block was left out. */
  blockProblem?: string;
}

export function portBlocksOf(attributes: Attributes, record: AccountingRecord): BlockReading {
  const byStatus = BY_STATUS[record.status];
  const found = [fromTriples, fromNokia, fromRfc8045, fromVasExperts]
    .flatMap((read) => read(attributes))
    // What a NAS sends for a subscriber who is not translated.
    .filter((range) => range === null || (range.publicIp !== '0.0.0.0' && range.lastPort > 0));
  if (byStatus === undefined || found.length === 0) return { blocks: [], listsAll: false };
  const ranges = found.filter((range) => range !== null).filter(isPossible);
  const own = privateAddressOf(attributes);
  const blocks = ranges.flatMap(({ privateIp = own, protocol = null, action, ...ports }): PortBlockEvent[] =>
    privateIp === undefined
      ? []
      : [
          {
            ...ports,
            deviceId: record.deviceId,
            action: record.status === 'stop' ? 'close' : (action ?? byStatus),
            at: record.at,
            timeSource: record.timeSource,
            protocol,
            privateIp,
            session: sessionKey(record),
          },
        ],
  );
  const blockProblem =
    ranges.length < found.length
      ? 'a port block is incomplete or impossible, and was skipped'
      : blocks.length < ranges.length && record.status !== 'stop'
        ? 'a port block came with no private address, and was skipped'
        : undefined;
  const listsAll = record.status === 'interim' && ranges.some(({ action }) => action === undefined);
  return { blocks, listsAll, blockProblem };
}
