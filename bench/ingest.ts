import { Command, Option } from 'commander';
import type { Answer } from '#libs/answers';
import { iso, readWholeNumber, SECOND } from '#libs/domain';
import type { RunningInstance } from '#libs/harness';
import { type TrueConnection, Wire } from '#libs/simulator';
import { BASELINE_PACKAGES, canRunBaseline, measureBaseline, type Throughput } from './baseline';
import { watchCpu } from './cpu';
import { spread } from './lookups';
import { appPeaks } from './memory';
import { cpuText, grouped, judge } from './report';
import { flood, linesOf, makeTraffic, SUBSCRIBERS, type Traffic } from './traffic';
import { withInstance } from './with-instance';

const TARGET = { rate: 40_000, ratio: 3, megabytes: 300 };

export async function lookUpAll(
  instance: RunningInstance,
  sample: TrueConnection[],
): Promise<{ lookupMilliseconds: number[]; wrongAnswers: number; unanswered: number }> {
  const times: number[] = [];
  let [wrongAnswers, unanswered] = [0, 0];
  for (const { publicIp: ip, publicPort: port, protocol, started, username } of sample) {
    const began = performance.now();
    const answer = await instance.api<Answer>('/lookups', {
      ip,
      port,
      protocol,
      time: iso(started * SECOND),
    });
    times.push(performance.now() - began);
    if (answer.verdict !== 'identified') unanswered++;
    else if (answer.candidates[0]?.username !== username) wrongAnswers++;
  }
  return { lookupMilliseconds: times, wrongAnswers, unanswered };
}

/** The clock goes from the first byte to an empty backlog. */
export async function timeIngest(
  instance: RunningInstance,
  events: number,
  send: () => Promise<void>,
): Promise<Omit<Throughput, 'bytesPerConnection'>> {
  const { received } = (await instance.settled(0)).syslog;
  const cpu = watchCpu(instance.processes());
  const began = performance.now();
  await send();
  await instance.settled(received + events, 1800);
  return {
    eventsPerSecond: (events / (performance.now() - began)) * SECOND,
    cpuPerEvent: cpu().map(([name, spent]) => [name, spent / events]),
  };
}

/** Prints how a run went and judges what any run must achieve. */
async function ingest(
  instance: RunningInstance,
  traffic: Traffic,
  transport: 'tcp' | 'udp',
): Promise<Throughput> {
  const wire = await Wire.to(instance.target(transport));
  await wire.send(traffic.accounting);
  const measured = await timeIngest(instance, traffic.events, () =>
    transport === 'tcp'
      ? flood(instance.settings.HB_SYSLOG_PORT, traffic)
      : wire.send(linesOf(traffic), TARGET.rate),
  );
  wire.close();
  const [table] = await instance.sql<{ rows: string; bytes: string }>(
    `SELECT (SELECT count(*) FROM connections) AS rows,
       (SELECT sum(pg_total_relation_size(relid)) FROM pg_partition_tree('connections')) AS bytes`,
  );
  const missing = traffic.connections - Number(table?.rows);
  const { dropped } = (await instance.settled(0)).syslog;
  const { lookupMilliseconds, wrongAnswers, unanswered } = await lookUpAll(instance, traffic.sample);
  const peaks = appPeaks(instance.processes());
  console.log(`  Socket to committed row     ${grouped(measured.eventsPerSecond)} events/s
  CPU an event, microseconds  ${cpuText(measured.cpuPerEvent)}
  Peak memory, MB             ${peaks.map((peak) => peak.join(' ')).join(', ')}
  Look-up over HTTP, at rest  ${spread(lookupMilliseconds)}`);
  judge(`none lost: ${missing} connections and ${dropped} datagrams are`, missing === 0 && dropped === 0);
  judge(
    `every look-up right: ${wrongAnswers} name another subscriber, and ${unanswered} identify nobody`,
    wrongAnswers + unanswered === 0,
  );
  judge(
    `each app under ${TARGET.megabytes} MB`,
    peaks.every(([, megabytes]) => megabytes < TARGET.megabytes),
  );
  return { ...measured, bytesPerConnection: Number(table?.bytes) / Number(table?.rows) };
}

interface Options {
  connections: string;
  only?: 'tcp' | 'udp';
  syslogNg: string;
  unpinned?: true;
}

async function againstBaseline(instance: RunningInstance, traffic: Traffic, options: Options): Promise<void> {
  const ours = await ingest(instance, traffic, 'tcp');
  judge(`${grouped(TARGET.rate)} events/s`, ours.eventsPerSecond >= TARGET.rate);
  if (!canRunBaseline(options.syslogNg))
    return console.log(
      `\nNo baseline: "${options.syslogNg}" is missing or has no sql(). Name one with --syslog-ng, or run\n` +
        `"apt-get install ${BASELINE_PACKAGES}", which replaces rsyslog.`,
    );
  const theirs = await measureBaseline(instance, traffic, options.syslogNg, !options.unpinned);
  const row = (value: (run: Throughput) => number): Record<string, number> => ({
    HummingBird: Math.round(value(ours)),
    'syslog-ng': Math.round(value(theirs)),
    ratio: Number((value(ours) / value(theirs)).toFixed(2)),
  });
  console.log(
    `\nThe baseline on the same lines\n  CPU an event, microseconds  ${cpuText(theirs.cpuPerEvent)}`,
  );
  console.table({
    'events a second': row((run) => run.eventsPerSecond),
    'CPU an event, microseconds': row((run) => run.cpuPerEvent.reduce((sum, [, spent]) => sum + spent, 0)),
    'bytes a connection': row((run) => run.bytesPerConnection),
  });
  judge(`${TARGET.ratio} times the baseline`, ours.eventsPerSecond >= TARGET.ratio * theirs.eventsPerSecond);
}

export const ingestCommand = (): Command =>
  new Command('ingest')
    .description('from the socket to the committed row, against syslog-ng')
    .option('--connections <count>', 'each is two events; the default is a minute of UDP', '1200000')
    .addOption(new Option('--only <transport>', 'leave the other run out').choices(['tcp', 'udp']))
    .option('--syslog-ng <program>', "the baseline's", 'syslog-ng')
    .option('--unpinned', 'let the baseline and its PostgreSQL process run on any core')
    .action(async (options: Options) => {
      const traffic = makeTraffic(readWholeNumber('--connections', options.connections, 1000, 5_000_000));
      console.log(`${grouped(traffic.events)} Cisco ASA events from ${grouped(SUBSCRIBERS)} subscribers.`);
      if (options.only !== 'udp') {
        console.log('\nTCP, as fast as it is taken');
        await withInstance((instance) => againstBaseline(instance, traffic, options));
      }
      if (options.only !== 'tcp') {
        console.log(`\nUDP, sent at ${grouped(TARGET.rate)} events/s`);
        await withInstance((instance) => ingest(instance, traffic, 'udp'));
      }
    });
