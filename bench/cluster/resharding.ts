import { readdirSync } from 'node:fs';
import { until } from '#libs/harness';
import { Keys, spoolDirectories } from '#libs/queue';
import { compare } from '../chaos/compare';
import type { Deployment } from './deployment';
import { ask, nameOf } from './questions';
import type { Traffic } from './traffic';

const LOOK_UPS = 30;

/** The longest connections, which are the likeliest to have a half in each of two shards. */
async function wrongAnswers({ first, second }: Deployment, { connections }: Traffic): Promise<string[]> {
  const longest = connections
    .toSorted((a, b) => b.ended - b.started - (a.ended - a.started))
    .slice(0, LOOK_UPS);
  const wrong: string[] = [];
  for (const connection of longest) {
    const during = await ask(first, connection, connection.ended - 1);
    if (during.said !== `identified ${connection.username}`)
      wrong.push(`${nameOf(connection)}: ${during.said}`);
    // A port rests before it is given out again.
    const after = await ask(second, connection, connection.ended + 3);
    if (after.said !== 'none') wrong.push(`${nameOf(connection)}, after its end: ${after.said}`);
  }
  return wrong;
}

async function linesByShard({ redis }: Deployment, count: number): Promise<number[]> {
  const keys = Array.from({ length: count }, (_, shard) => new Keys('hb', shard).counters);
  return Promise.all(
    keys.map(async (key) =>
      Number(await (await redis.pairOf(key)).master.client.hget(key, 'syslog.applied')),
    ),
  );
}

/**
 * Sends the whole history while the shards go from one to four to two, and a master hands over to its replica.
 * Nothing may be lost. The first machine's agent keeps to one shard throughout, as an old process would.
 */
export async function reshard(
  deployment: Deployment,
  traffic: Traffic,
  tell: (news: string) => void,
): Promise<string[]> {
  const { first, second, redis } = deployment;
  const problems: string[] = [];
  const stored = async (news: string): Promise<number[]> => {
    await deployment.settled(news, ({ syslog }) => syslog.applied >= traffic.lines);
    const lines = await linesByShard(deployment, 4);
    tell(`${news}: lines by shard ${lines.join(', ')}`);
    return lines;
  };
  const gaps = async (): Promise<number> =>
    (await first.sql('SELECT FROM device_minutes WHERE lost > 0')).length;

  const [wide] = await Promise.all([
    deployment.run('syslog-agent', { HB_SHARDS: '4' }),
    // The second machine has no syslog agent yet.
    traffic.send(traffic.take(0.2), [first]),
  ]);
  await traffic.send(traffic.take(0.3), [first, second]);
  const grown = await stored('One shard and four at once');
  if (grown.includes(0)) problems.push('A shard took no lines');

  // What is spooled for four shards is replayed by an agent that is set to two.
  for (const { client } of redis.masters) await client.call('CLIENT', 'PAUSE', 60_000, 'WRITE');
  await traffic.send(traffic.take(0.1), [second]);
  const spools = spoolDirectories(second.settings).filter((directory) => directory.endsWith('syslog'));
  await until('a spool', () =>
    spools.some((each) => readdirSync(each).some((name) => name.endsWith('.spool'))),
  );
  await deployment.end(wide);
  for (const { client } of redis.masters) await client.call('CLIENT', 'UNPAUSE');
  await deployment.run('syslog-agent', { HB_SHARDS: '2' });
  const shrunk = await stored('A spool for four shards, replayed with two');
  if ((await gaps()) > 0) problems.push('A change of shards was recorded as a gap');

  const pair = await redis.pairOf(new Keys('hb', 1).shard);
  await Promise.all([traffic.send(traffic.take(1), [first, second], 2), redis.handOver(pair)]);
  const atLast = await stored('Two shards, through a hand-over');
  if (atLast.slice(2).join() !== shrunk.slice(2).join()) problems.push('A retired shard took new lines');
  await until('the hand-over to be recorded as a gap', gaps);

  const { connections, sessions } = await deployment.settled('the status');
  const stopped = traffic.records.filter(({ status }) => status === 'Stop').length;
  const online = traffic.records.filter(({ status }) => status === 'Start').length - stopped;
  if (sessions.online !== online) problems.push(`${sessions.online} sessions count as online, not ${online}`);
  if (connections.open === 0) problems.push('No half was left behind, so their meeting is not tested');
  problems.push(...(await wrongAnswers(deployment, traffic)));

  const purger = await deployment.run('correlator', { HB_PURGE_SECONDS: '1' });
  await deployment.settled('the purge', (now) => now.connections.open + now.connections.closesWaiting === 0);
  await deployment.end(purger);
  tell(
    `The purge moved ${connections.open} opens and ${connections.closesWaiting} closes that were left behind`,
  );
  tell(
    `Comparing ${traffic.connections.length} connections and ${traffic.records.length} accounting records with the truth`,
  );
  return [...problems, ...(await compare(first, traffic))];
}
