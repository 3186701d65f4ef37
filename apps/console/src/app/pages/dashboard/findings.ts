import type { Schemas } from '../../api/client';
import { formatDuration, plural } from '../../kit/formats';
import { millisOf, MINUTE, SECOND } from '../../time/clock';

type Status = Schemas['Status'];

export interface Finding {
  tone: 'bad' | 'warn';
  words: string;
  /** Where it can be looked into. */
  see?: 'devices' | 'guide';
}

const PIPELINE = ['syslog-agent', 'radius-agent', 'correlator', 'syslog-consumer', 'radius-consumer'];
/** A pipeline that keeps up has a few batches in flight. */
const USUAL_BACKLOG = 100;
export const SILENCE = 15 * MINUTE;
export const CLOCK_SLACK_SECONDS = 5;

/** Flow packets that the kernel dropped are also missing from their sequence, and count once. */
export const lostIn = ({ syslog, radius, flow }: Status): number =>
  syslog.dropped +
  radius.dropped +
  flow.dropped +
  Math.max(flow.missing - (flow.reasons['dropped.kernel'] ?? 0), 0);

const receivedIn = ({ syslog, radius }: Status): number => syslog.received + radius.received;

/** What is wrong with the logging now, worst first. The counters only grow, so loss is judged against an earlier status. */
export function findingsIn(status: Status, earlier: Status, now: number): Finding[] {
  const { apps, backlog, setAside, devices, unknownSenders, connections, sessions } = status;
  const findings: Finding[] = [];
  const note = (when: unknown, finding: Finding): void => void (when && findings.push(finding));

  const needed = status.flow.received > 0 ? [...PIPELINE, 'flow-agent'] : PIPELINE;
  for (const app of needed) note(!apps[app], { tone: 'bad', words: `The ${app} is not running.` });
  note(receivedIn(status) < receivedIn(earlier), {
    tone: 'bad',
    words: 'Redis has lost its counters since this page was opened, and perhaps records with them.',
  });
  const lost = lostIn(status) - lostIn(earlier);
  note(lost > 0, {
    tone: 'bad',
    words: `${plural(lost, 'record was', 'records were')} lost since this page was opened.`,
  });
  note(backlog > USUAL_BACKLOG, {
    tone: 'warn',
    words: `${plural(backlog, 'batch waits', 'batches wait')} to be stored, so answers may lag.`,
  });
  note(setAside.batches + setAside.records, {
    tone: 'warn',
    words: 'Some records could not be stored, and were set aside.',
  });
  note(connections.stored + connections.open === 0, {
    tone: 'warn',
    words: 'No connection has been stored.',
    see: 'guide',
  });
  note(sessions.online === 0, {
    tone: 'warn',
    words: 'RADIUS accounting shows nobody online.',
    see: 'guide',
  });

  for (const { name, lastHeard, clockOffsetSeconds: offset } of devices) {
    const silence = lastHeard === null ? 0 : now - millisOf(lastHeard);
    note(silence > SILENCE, {
      tone: 'warn',
      words: `${name} has been silent for ${formatDuration(silence / SECOND, 1)}.`,
      see: 'devices',
    });
    if (offset !== null && Math.abs(offset) > CLOCK_SLACK_SECONDS)
      findings.push({
        tone: 'warn',
        words: `The clock of ${name} is ${formatDuration(Math.abs(offset))} ${offset > 0 ? 'ahead' : 'behind'}.`,
        see: 'devices',
      });
  }
  const strangers = new Set(
    unknownSenders.filter(({ lastSeen }) => now - millisOf(lastSeen) < SILENCE).map(({ address }) => address),
  );
  note(strangers.size, {
    tone: 'warn',
    words: `${plural(strangers.size, 'unknown sender is', 'unknown senders are')} being refused.`,
    see: 'devices',
  });
  return findings;
}

const SUMMARIES = {
  good: { words: 'Logging is healthy', icon: 'check-circle' },
  warn: { words: 'Logging needs a look', icon: 'alert' },
  bad: { words: 'Logging is failing', icon: 'error' },
  neutral: { words: 'The state of logging is not known', icon: 'question' },
} as const;

export type Summary = { tone: keyof typeof SUMMARIES } & (typeof SUMMARIES)[keyof typeof SUMMARIES];

/** The status cannot be read while PostgreSQL or Redis is away, which is when an old "healthy" would mislead most. */
export function summaryOf(findings: Finding[], isCurrent: boolean): Summary {
  const tone = findings[0]?.tone ?? (isCurrent ? 'good' : 'neutral');
  return { tone, ...SUMMARIES[tone] };
}
