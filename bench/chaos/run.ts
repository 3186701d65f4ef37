/*
 * A simulated ISP's history is sent in rounds, one for each fault, which strikes while that round's traffic flows.
 *
 * Nothing is sent twice to make up for a loss, except as real senders do: a NAS repeats a request until it is answered,
 * and when the syslog connection ends, sending goes on from the first line that was not stored. A line lost before
 * that one thus stays lost, and is found.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { serverUrl } from '#libs/config';
import { messageOf, SECOND } from '#libs/domain';
import { type RunningInstance, until } from '#libs/harness';
import { Keys } from '#libs/queue';
import { type Emission, history, Isp, Random, type Truth, Wire } from '#libs/simulator';
import { compare } from './compare';
import { type Fault, type FaultName, FAULTS, recordedLoss, type Stage } from './faults';

export interface Plan {
  seed: number;
  faults: readonly FaultName[];
  connections: number;
  outageSeconds: number;
}

const HISTORY_SECONDS = 4 * 3600;
const ROUND = 1.5 * SECOND;
const RECOVERY_SECONDS = 180;

const isLine = (emission: Emission): boolean => typeof emission === 'string';

/** Spreads the emissions over that time. Gives how many lines were written, and the error that cut them short. */
async function send(
  instance: RunningInstance,
  emissions: Emission[],
  time: number,
): Promise<{ written: number; error?: unknown }> {
  const wire = await Wire.to(instance.target());
  const error = await wire
    .send(emissions, (emissions.length * SECOND) / time)
    .catch((error: unknown) => error);
  wire.close();
  return { written: wire.sent.syslog, error };
}

/** Waits until every app is back, at least so many lines are applied and nothing waits. Gives the lines applied. */
async function recovery(instance: RunningInstance, lines: number): Promise<number> {
  const probe = async (): Promise<{ applied: number } | false> => {
    if (!(await instance.isReady())) return false;
    const read = (): Promise<{ backlog: number; syslog: { applied: number } }> => instance.api('/status');
    const [before, after] = [await read(), await read()];
    return before.syslog.applied >= lines && after.backlog === 0 && after.syslog;
  };
  const what = `recovery, with ${lines} lines stored`;
  return (await until(what, () => probe().catch(() => false as const), RECOVERY_SECONDS)).applied;
}

async function round(
  stage: Omit<Stage, 'own'>,
  fault: Fault,
  all: Emission[],
  strikeAt: number,
): Promise<void> {
  const { instance } = stage;
  const own = fault.sends ? all.slice(-Math.ceil(all.length / 4)) : [];
  const emissions = all.slice(0, all.length - own.length);
  const [lines, records] = [emissions.filter(isLine), emissions.filter((each) => !isLine(each))];
  const time = ROUND + (fault.lasts ? stage.outage : 0);
  const before = (await recovery(instance, 0)) + own.filter(isLine).length;
  const lostBefore = await recordedLoss(instance);
  const [syslog, radius] = await Promise.all([
    send(instance, lines, time),
    send(instance, records, time),
    sleep(strikeAt * ROUND).then(() => fault.inject({ ...stage, own })),
  ]);
  const error = radius.error ?? (fault.hangsUp ? undefined : syslog.error);
  if (error instanceof Error) throw error;
  const stored =
    (await recovery(instance, before + (fault.hangsUp === 'with loss' ? 0 : syslog.written))) - before;
  if (fault.hangsUp === 'with loss')
    await until('the loss to show as a gap', async () => (await recordedLoss(instance)) > lostBefore);
  if (stored < lines.length) await send(instance, lines.slice(stored), 1);
  const applied = (await recovery(instance, before + lines.length)) - before;
  if (applied !== lines.length) throw new Error(`${lines.length} lines were sent, and ${applied} applied`);
}

/** Needs a new instance with private servers. Gives the differences from the truth, and throws if a round fails. */
export async function runChaos(
  instance: RunningInstance,
  plan: Plan,
  tell: (news: string) => void,
): Promise<string[]> {
  const { seed, connections } = plan;
  const truth: Truth[] = [];
  const start = Math.floor(Date.now() / SECOND) - HISTORY_SECONDS;
  const isp = new Isp({ seed, subscribers: 200, start, dnsShare: 0, onTruth: (each) => truth.push(each) });
  const emissions = [...history(isp, HISTORY_SECONDS, connections)];
  const random = new Random(seed + 1);
  const schedule = plan.faults
    .map((name) => ({ name, place: random.fraction(), strikeAt: 0.2 + 0.3 * random.fraction() }))
    .sort((a, b) => a.place - b.place);
  const redis = new Redis(serverUrl(instance.settings, 'REDIS_URL'), { maxRetriesPerRequest: null });
  redis.on('error', () => undefined);
  const keys = new Keys(instance.settings.HB_REDIS_PREFIX);
  const stage = { instance, redis, keys, outage: plan.outageSeconds * SECOND };
  const size = Math.ceil(emissions.length / schedule.length);
  try {
    for (const [index, { name, strikeAt }] of schedule.entries()) {
      const began = Date.now();
      const slice = emissions.slice(index * size, (index + 1) * size);
      await round(stage, FAULTS[name], slice, strikeAt).catch((cause: unknown) => {
        throw new Error(`${name}: ${messageOf(cause)}`, { cause });
      });
      tell(`${name}: recovered after ${Math.round((Date.now() - began) / SECOND)} s`);
    }
  } finally {
    redis.disconnect();
  }
  const records = emissions.filter((each) => typeof each !== 'string');
  tell(`Comparing ${connections} connections and ${records.length} accounting records with the truth`);
  return compare(instance, { truth, lines: emissions.length - records.length, records });
}
