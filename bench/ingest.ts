import type { Answer } from '#libs/answers';
import { iso, SECOND } from '#libs/domain';
import type { RunningInstance } from '#libs/harness';
import { type Target, type TrueConnection, Wire } from '#libs/simulator';
import { watchCpu } from './cpu';
import { linesOf, type Traffic } from './traffic';
import { withInstance } from './with-instance';

export interface Measured {
  radiusPerSecond: number;
  eventsPerSecond: number;
  /** Connections that were sent and are not in the table as complete rows. */
  missing: number;
  dropped: number;
  bytesPerRow: number;
  cpuPerEvent: [string, number][];
  /** Sorted. */
  lookupMilliseconds: number[];
  wrongAnswers: number;
}

async function seconds(work: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await work();
  return (performance.now() - began) / SECOND;
}

export async function lookUpAll(
  instance: RunningInstance,
  sample: TrueConnection[],
): Promise<Pick<Measured, 'lookupMilliseconds' | 'wrongAnswers'>> {
  const times: number[] = [];
  let wrongAnswers = 0;
  for (const { publicIp: ip, publicPort: port, protocol, started, username } of sample) {
    const began = performance.now();
    const answer = await instance.api<Answer>('/lookups', {
      ip,
      port,
      protocol,
      time: iso(started * SECOND),
    });
    times.push(performance.now() - began);
    if (answer.verdict !== 'identified' || answer.candidates[0]?.username !== username) wrongAnswers++;
  }
  return { lookupMilliseconds: times.sort((a, b) => a - b), wrongAnswers };
}

/** One run on a new instance with default settings. The clock goes from the first byte to an empty backlog. */
export function measureIngest(
  traffic: Traffic,
  transport: Target['transport'],
  rate: number,
): Promise<Measured> {
  return withInstance(async (instance) => {
    const wire = await Wire.to(instance.target(transport));
    const radiusSeconds = await seconds(() => wire.send(traffic.accounting));
    await instance.settled(0);

    const cpu = watchCpu(instance.processes());
    const syslogSeconds = await seconds(() =>
      wire.send(linesOf(traffic), rate).then(() => instance.settled(traffic.events, 600)),
    );
    const cpuPerEvent = cpu().map(([name, spent]): [string, number] => [name, spent / traffic.events]);
    wire.close();

    const [table] = await instance.sql<{ rows: string; bytes: string }>(
      `SELECT (SELECT count(*) FROM connections) AS rows,
         (SELECT sum(pg_total_relation_size(relid)) FROM pg_partition_tree('connections')) AS bytes`,
    );
    return {
      radiusPerSecond: traffic.accounting.length / radiusSeconds,
      eventsPerSecond: traffic.events / syslogSeconds,
      missing: traffic.connections - Number(table?.rows),
      dropped: (await instance.settled(0)).syslog.dropped,
      bytesPerRow: Number(table?.bytes) / Number(table?.rows),
      cpuPerEvent,
      ...(await lookUpAll(instance, traffic.sample)),
    };
  });
}
