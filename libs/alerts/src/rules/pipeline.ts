// Rules on the way from the agents to PostgreSQL.
import { type Finding, MINUTE, SECOND } from '#libs/domain';
import type { BacklogState } from '#libs/queue';
import { type Pipeline, rule, threshold } from './rule';
import { duration, moment, some } from './words';

function backlogOf(pipeline: Pipeline): BacklogState {
  if (pipeline.backlog === null) throw new Error('Redis is not answering');
  return pipeline.backlog;
}

export const backlog = rule({
  name: 'backlog',
  title: 'Backlog growing',
  about: 'Many batches wait to be stored, or one has waited long. Answers lack what they hold.',
  severity: 'warning',
  every: 30 * SECOND,
  thresholds: {
    batches: threshold('Batches waiting', 2000, 1, 1e7),
    minutes: threshold('Or minutes waited', 5, 1, 1440),
  },
  check({ batches, minutes }, { now, pipeline }) {
    const { total, since, spooled, queued, connections, sessions } = backlogOf(pipeline);
    const waited = Math.max(0, now - (since ?? now));
    if (total < batches && waited < minutes * MINUTE) return [];
    const stages = Object.entries({
      'in spools': spooled,
      'for the correlator': queued,
      'for the syslog-consumer': connections,
      'for the radius-consumer': sessions,
    }).flatMap(([stage, waiting]) => (waiting > 0 ? `${some(waiting, 'batch', 'batches')} ${stage}` : []));
    const summary = `Waiting: ${stages.join(', ')}. The oldest has waited ${duration(waited)}.`;
    return [{ key: 'backlog', subject: 'The pipeline', summary }];
  },
});

export const spool = rule({
  name: 'spool',
  title: 'Spool growing',
  about: 'Agents hold batches on disk that Redis has not taken. Once a spool is full, messages are lost.',
  severity: 'critical',
  every: 30 * SECOND,
  thresholds: { batches: threshold('Batches spooled', 500, 1, 1e7) },
  check({ batches }, { pipeline }) {
    const { spooled } = backlogOf(pipeline);
    const summary = `They hold ${some(spooled, 'batch', 'batches')} on disk. Redis is nearly full, or has been away.`;
    return spooled < batches ? [] : [{ key: 'spool', subject: 'The agents', summary }];
  },
});

export const serverIsAway = (subject: 'Redis' | 'PostgreSQL', since: number): Finding => ({
  key: subject.toLowerCase(),
  subject,
  summary: `It has not answered since ${moment(since)}.`,
});

/** A check needs PostgreSQL, so it tells of Redis alone. DatabaseOutage fires the other, and this resolves it. */
export const serverAway = rule({
  name: 'server-away',
  title: 'Server not answering',
  about: 'Redis or PostgreSQL does not answer the API. Records wait in the spools or the streams meanwhile.',
  severity: 'critical',
  every: 15 * SECOND,
  thresholds: { seconds: threshold('Seconds', 60, 0, 3600) },
  check({ seconds }, { now, pipeline, firing }) {
    if (pipeline.backlog !== null) return [];
    const finding = serverIsAway('Redis', pipeline.awaySince);
    return firing.has(finding.key) || now - pipeline.awaySince >= seconds * SECOND ? [finding] : [];
  },
});
