import { type CustomFormat, type FormatRule, InvalidInput, SECOND } from '#libs/domain';
import { block, flow, readingOf } from '../events';
import { bytesIfAny, duration, epoch, port, secondsIfAny, unreadable } from '../fields';
import type { NatEvent, NatFormat, Reading } from '../nat-format';
import { readStamp } from '../syslog-header';
import { type FieldName, Pattern, type Values } from './pattern';

export { type CustomFormat, RULE_EVENTS } from '#libs/domain';

export const MOST_RULES = 16;

const FLOW_ONLY: FieldName[] = [
  'privatePort',
  'destinationIp',
  'destinationPort',
  'id',
  'bytes',
  'bytesBack',
];
const BLOCK_ONLY: FieldName[] = ['lastPort', 'portCount'];

/** What is wrong with a rule's fields for its event, if anything. */
function shortcoming({ event, protocol }: FormatRule, has: ReadonlySet<FieldName>): string | undefined {
  if (event === 'ignore') return undefined;
  const isFlow = event === 'open' || event === 'close';
  const needed: (FieldName | false)[] = [
    'privateIp',
    isFlow && 'privatePort',
    'publicIp',
    'publicPort',
    has.has('destinationPort') && 'destinationIp',
    has.has('bytesBack') && 'bytes',
  ];
  const misplaced = (isFlow ? BLOCK_ONLY : FLOW_ONLY).find((name) => has.has(name));
  if (misplaced)
    return `has {${misplaced}}, which ${isFlow ? 'only a port block has' : 'a port block does not have'}`;
  const missing = needed.find((name) => name && !has.has(name));
  if (missing) return `needs {${missing}}`;
  if (has.has('protocol') && protocol !== null) return 'has {protocol}, so the rule must not name one too';
  if (isFlow)
    return has.has('protocol') || protocol !== null
      ? undefined
      : 'needs {protocol}, or a protocol for the rule';
  return has.has('lastPort') === has.has('portCount') ? 'needs either {lastPort} or {portCount}' : undefined;
}

function timeOf(text: string): Reading['time'] {
  if (text.includes(':')) return readStamp(text) ?? unreadable('the time is not valid');
  const [seconds = '', fraction = '0'] = text.split('.');
  return epoch(seconds) + Math.round(Number(`0.${fraction.slice(0, 3)}`) * SECOND);
}

function eventsOf(event: NatEvent['kind'], protocol: string | undefined, values: Values): NatEvent[] {
  const { privateIp, privatePort, publicIp, publicPort, destinationIp, destinationPort, id } = values;
  const durationSeconds = values.duration?.includes(':')
    ? duration(...(values.duration.split(':') as [string, string, string]))
    : secondsIfAny(values.duration);
  if (event === 'open' || event === 'close') {
    const bytes = bytesIfAny(values.bytes, values.bytesBack);
    return flow(event, {
      protocol,
      id,
      privateIp,
      privatePort,
      publicIp,
      publicPort,
      destinationIp,
      destinationPort,
      durationSeconds,
      bytes,
    });
  }
  const publicPortEnd = values.lastPort ?? String(port(publicPort) + Number(values.portCount) - 1);
  return block(event, { protocol, privateIp, publicIp, publicPort, publicPortEnd, durationSeconds });
}

/** Reads lines by an operator's rules. Making one throws InvalidInput if a rule cannot work. */
export class CustomReader implements NatFormat {
  readonly name: string;
  readonly logsCloses: boolean;
  readonly sharesPorts: boolean;
  /** An operator's pattern may begin in the middle of a message. */
  readonly isQuotedAfter = (): boolean => false;
  private readonly rules: { event: FormatRule['event']; protocol?: string; pattern: Pattern }[];

  constructor({ name, sharesPorts, rules }: Omit<CustomFormat, 'title'>) {
    this.name = name;
    this.sharesPorts = sharesPorts;
    const events = new Set(rules.map(({ event }) => event));
    this.logsCloses = events.has('close') || !events.has('open');
    this.rules = rules.map((rule, index) => {
      const field = `rules.${index}.pattern`;
      const pattern = new Pattern(field, rule.pattern);
      const problem = shortcoming(rule, pattern.fields);
      if (problem) throw new InvalidInput(field, problem);
      return { event: rule.event, protocol: rule.protocol?.toString(), pattern };
    });
  }

  /** The index of the rule that reads a line, or -1. */
  ruleFor(line: string): number {
    return this.rules.findIndex(({ pattern }) => pattern.match(line));
  }

  read(line: string): Reading | undefined {
    for (const { event, protocol, pattern } of this.rules) {
      const match = pattern.match(line);
      if (!match) continue;
      const { start, values } = match;
      return readingOf(line.slice(0, start), (reading) => {
        if (values.time !== undefined) reading.time = timeOf(values.time);
        if (event !== 'ignore') reading.events = eventsOf(event, values.protocol ?? protocol, values);
      });
    }
    return undefined;
  }
}
