import type { AppName } from '#libs/config';
import { OUTCOMES, type Stage, type SystemState } from '#libs/monitoring';
import { textTable } from '../admin/text-table';
import { size } from '../storage/sizes';

/** Where batches wait for each app. */
const WAITING_BEFORE: Partial<Record<AppName, [Stage, string][]>> = {
  correlator: [
    ['spool', 'spools'],
    ['queue', 'queue critical'],
  ],
  'syslog-consumer': [['connections', 'stream out-cons']],
  'radius-consumer': [['sessions', 'stream out-sessions']],
};

const figure = (amount: number | null): string =>
  amount?.toLocaleString('en', { maximumFractionDigits: amount < 100 ? 1 : 0 }) ?? '-';

function pipeline({ apps, stages }: SystemState): string {
  const rows = apps.flatMap(({ name, needed, running, perSecond }) => [
    ...(WAITING_BEFORE[name] ?? []).map(([stage, title]) => {
      const { batches = null, oldestSeconds, behind } = stages.find((each) => each.name === stage) ?? {};
      const age = batches ? `, the oldest for ${oldestSeconds} s` : '';
      return [`  ${title}`, behind ? 'BEHIND' : '', '', `${figure(batches)}${age}`];
    }),
    [
      name,
      running === null
        ? 'unknown'
        : running > 0
          ? `${running} running`
          : needed
            ? 'NOT RUNNING'
            : 'not running',
      perSecond === null ? '' : figure(perSecond),
    ],
  ]);
  return textTable([['Stage', 'State', 'A second', 'Batches waiting'], ...rows]);
}

const messages = ({ channels }: SystemState): string =>
  textTable([
    ['Messages', ...OUTCOMES],
    ...channels.flatMap(({ name, outcomes }) => [
      [name, ...outcomes.map(({ total }) => figure(total))],
      ['  a second', ...outcomes.map(({ perSecond }) => figure(perSecond))],
    ]),
  ]);

const servers = ({ redis, postgres }: SystemState): string =>
  textTable([
    [
      'Redis',
      redis.up
        ? `${size(redis.usedBytes)} of ${size(redis.limitBytes)}; open connections: ${figure(redis.openConnections)}`
        : 'NO ANSWER',
    ],
    ['PostgreSQL', postgres.up ? `stored connections: ${figure(postgres.connections)}` : 'NO ANSWER'],
  ]);

export function statusInWords(state: SystemState): string {
  const verdict =
    state.problems.join('\n') || 'Every app that logging needs is running, and no batch has waited a minute.';
  return [`${verdict}\n`, pipeline(state), messages(state), servers(state)].join('\n');
}
