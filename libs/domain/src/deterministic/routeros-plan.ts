// The output of RouterOS's `/ip firewall nat export`, or the script that a plan generator wrote.
import { groupBy } from '../values/group-by';
import { InvalidInput } from '../values/invalid-input';
import { parseProtocol, PROTOCOLS } from '../values/protocol';
import { readAddressRange, sizeOf } from './address-range';
import { clashOf, requireNetmap, type Segment } from './plan';

const MOST_SEGMENTS = 4096;

/** Any other could narrow whom a rule applies to. */
const UNDERSTOOD = new Set(
  `action chain comment disabled log log-prefix out-interface out-interface-list place-before protocol src-address
   to-addresses to-ports`.split(/\s+/),
);
const SETTING = /(?:^|\s)([\w-]+)=(?:"((?:[^"\\]|\\.)*)"?|(\S*))/g;

/** Commands with their continuation lines joined, and the number of the line that each begins on. */
function commandsOf(script: string): { line: number; text: string }[] {
  const commands: { line: number; text: string }[] = [];
  let continues = false;
  for (const [index, written] of script.split(/\r\n?|\n/).entries()) {
    const text = written.trim();
    const last = commands.at(-1);
    const part = text.replace(/\\$/, '');
    if (continues && last) last.text += part;
    else if (!text.startsWith('#')) commands.push({ line: index + 1, text: part });
    continues = !text.startsWith('#') && part !== text;
  }
  return commands;
}

function segmentIn(settings: Map<string, string>): Segment {
  const other = [...settings.keys()].find((name) => !UNDERSTOOD.has(name));
  if (other !== undefined)
    throw new InvalidInput(
      other.slice(0, 40),
      'is a condition that a plan cannot hold: take it out if it changes nothing',
    );
  const range = (name: string): Segment['private'] => {
    if (!settings.has(name)) throw new InvalidInput(name, 'is missing');
    return readAddressRange(name, settings.get(name) ?? '');
  };
  const [inside, outside] = [range('src-address'), range('to-addresses')];
  // With src-nat the router picks any of the addresses, and with unequal sizes two hosts share their ports.
  if (sizeOf(inside) !== sizeOf(outside) || (settings.get('action') === 'src-nat' && sizeOf(inside) > 1))
    throw new InvalidInput(
      'to-addresses',
      'must be one address for each of src-address, or the rule names nobody',
    );
  requireNetmap('to-addresses', inside, outside);
  const [, first, last = first] = /^(\d{1,5})(?:-(\d{1,5}))?$/.exec(settings.get('to-ports') ?? '') ?? [];
  if (!(Number(first) <= Number(last) && Number(last) <= 65535))
    throw new InvalidInput('to-ports', 'must be one range, such as 1024-3039');
  const protocol = parseProtocol(settings.get('protocol') ?? '');
  if (protocol !== PROTOCOLS.tcp && protocol !== PROTOCOLS.udp)
    throw new InvalidInput('protocol', 'must be tcp or udp');
  const portsEach = Number(last) - Number(first) + 1;
  return {
    private: inside,
    public: outside,
    firstPort: Number(first),
    portsEach,
    sharers: 1,
    next: 'address',
    protocol,
  };
}

/** The rules that give out ports. A TCP rule and a UDP rule that agree become one segment. */
export function readRouterOsPlan(field: string, script: string): { segments: Segment[]; passedOver: number } {
  const rules: { line: number; segment: Segment }[] = [];
  let passedOver = 0;
  for (const { line, text } of commandsOf(script)) {
    const settings = new Map(
      [...text.matchAll(SETTING)].map(([, name = '', quoted, bare]) => [name, quoted ?? bare ?? '']),
    );
    const translates = ['netmap', 'src-nat'].includes(settings.get('action') ?? '');
    if (
      !translates ||
      !settings.has('to-ports') ||
      settings.get('disabled') === 'yes' ||
      settings.get('chain') === 'dstnat'
    ) {
      if (settings.has('action')) passedOver++;
      continue;
    }
    try {
      rules.push({ line, segment: segmentIn(settings) });
    } catch (error) {
      throw error instanceof InvalidInput
        ? new InvalidInput(field, `has a fault in line ${line}: ${error.message}`)
        : error;
    }
  }
  const merged = [
    ...groupBy(rules, ({ segment }) => JSON.stringify({ ...segment, protocol: 0 })).values(),
  ].flatMap((same) => {
    const both = new Set(same.map(({ segment }) => segment.protocol)).size > 1;
    return same
      .slice(0, 1)
      .map(({ line, segment }) => ({ line, segment: both ? { ...segment, protocol: null } : segment }));
  });
  if (merged.length === 0) throw new InvalidInput(field, 'has no netmap or src-nat rule with to-ports');
  if (merged.length > MOST_SEGMENTS)
    throw new InvalidInput(field, `has more than ${MOST_SEGMENTS} ranges: split it`);
  for (const [index, { line, segment }] of merged.entries()) {
    const earlier = merged.find((other, at) => at < index && clashOf(other.segment, segment));
    if (earlier)
      throw new InvalidInput(field, `gives out the same public ports in lines ${earlier.line} and ${line}`);
  }
  return { segments: merged.map(({ segment }) => segment), passedOver };
}
