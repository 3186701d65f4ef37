import type { DataSource } from 'typeorm';
import { serverUrl } from '#libs/config';
import { ConnectionWriter, Devices, openDatabase, Partitions } from '#libs/database';
import { type CompleteConnection, DAY, dayOf, floorTo, HOUR, SECOND } from '#libs/domain';
import { type RunningInstance, until } from '#libs/harness';
import { type Accounting, history, Isp, type TrueConnection, Wire } from '#libs/simulator';
import { watchCpu } from './cpu';
import { lookUpAll } from './ingest';
import { percentile } from './lookups';
import { residentMemory } from './memory';
import { SUBSCRIBERS } from './traffic';

const TARGETS = { hotBytes: 190, archivedBytes: 20, rowsPerSecond: 300_000, lookupMs: 100, slowdown: 1.25 };
const CONNECTIONS_A_SECOND = 1000;
const BATCH = 20_000;
const LOOKUPS = 200;
const FEW_DAYS = 4;
const ROWS_OF_A_SMALL_DAY = 100;

/** As the parser reads the simulated firewall: a translation has no id, destination or bytes. */
const rowOf = (
  { kind, id, started, ended, bytes, ...flow }: TrueConnection,
  deviceId: number,
): CompleteConnection => ({
  ...flow,
  deviceId,
  kind,
  started: started * SECOND,
  ended: ended * SECOND,
  flags: 0,
  ...(kind === 'connection'
    ? { id: String(id), bytes }
    : { id: null, bytes: null, destinationIp: null, destinationPort: null }),
});

class Loader {
  readonly sample: TrueConnection[] = [];
  private readonly writer: ConnectionWriter;

  constructor(
    database: DataSource,
    private readonly deviceId: number,
    private readonly day: number,
  ) {
    this.writer = new ConnectionWriter(database, new Partitions(database));
  }

  /** Rows are written in the order of their ends, as they would arrive. Returns the accounting. */
  async busyDay(connections: number): Promise<Accounting[]> {
    const accounting: Accounting[] = [];
    let [open, made]: [TrueConnection[], number] = [[], 0];
    const isp = new Isp({
      seed: 1,
      subscribers: SUBSCRIBERS,
      start: (this.day + 12 * HOUR) / SECOND,
      dnsShare: 0,
      onTruth: (truth) => {
        if (truth.type !== 'connection') return;
        open.push(truth);
        if (made++ % Math.ceil(connections / LOOKUPS) === 0) this.sample.push(truth);
      },
    });
    const store = async (before: number): Promise<void> => {
      const closed = open.filter(({ ended }) => ended < before).sort((a, b) => a.ended - b.ended);
      open = open.filter(({ ended }) => ended >= before);
      await this.writer.write(closed.map((truth) => rowOf(truth, this.deviceId)));
    };
    let storedAt = 0;
    for (const emission of history(isp, Math.ceil(connections / CONNECTIONS_A_SECOND), connections)) {
      if (typeof emission !== 'string') accounting.push(emission);
      if (made < storedAt + BATCH) continue;
      storedAt = made;
      await store(isp.now - 1);
    }
    await store(Infinity);
    return accounting;
  }

  /** Small days on both sides of the busy one: the first of them one day after it, the second one before, and so on. */
  async smallDays(from: number, to: number): Promise<void> {
    for (let index = from; index < to; index++) {
      const shift = ((index % 2 === 0 ? -index : index + 1) / 2) * (DAY / SECOND);
      const rows = this.sample
        .slice(0, ROWS_OF_A_SMALL_DAY)
        .map((truth) => ({ ...truth, started: truth.started + shift, ended: truth.ended + shift }));
      await this.writer.write(rows.map((truth) => rowOf(truth, this.deviceId)));
    }
  }
}

async function finish(instance: RunningInstance, route: string): Promise<number> {
  const { id } = await instance.api<{ id: string }>(route, {});
  const run = await until(
    'maintenance',
    async () => {
      const found = await instance.api<{
        startedAt: string;
        finishedAt: string | null;
        error: string | null;
      }>(`/maintenance/runs/${id}`);
      return found.finishedAt !== null && found;
    },
    1800,
  );
  if (run.error !== null) throw new Error(run.error);
  return (Date.parse(run.finishedAt ?? '') - Date.parse(run.startedAt)) / SECOND;
}

const peakMib = (pid: number | undefined): number => residentMemory(pid, 'VmHWM') / 2 ** 20;

/** Prints the figures, and returns whether every target was met. */
export async function measureArchive(
  instance: RunningInstance,
  connections: number,
  days: number,
): Promise<boolean> {
  const day = dayOf(floorTo(Date.now(), DAY) - (days + 10) * DAY);
  const database = await openDatabase(serverUrl(instance.settings, 'DATABASE_URL'), 'bench');
  const bytesARow = async (): Promise<number> => {
    const { items } = await instance.api<{ items: { day: string; rows: number; bytes: number }[] }>(
      '/storage/days',
    );
    const found = items.find((item) => item.day === day.name);
    return Number(found?.bytes) / Number(found?.rows);
  };
  try {
    const loader = new Loader(database, (await new Devices(database).identify('192.0.2.10')).id, day.from);
    const wire = await Wire.to(instance.target());
    await wire.send(await loader.busyDay(connections));
    wire.close();
    await instance.settled(0, 600);
    const hotBytes = await bytesARow();

    const cpu = watchCpu(instance.processes());
    const rowsPerSecond = connections / (await finish(instance, `/storage/days/${day.name}/archive`));
    const spent = cpu().filter(([name]) => name === 'maintenance' || name === 'postgres');
    const [archivedBytes, memory] = [await bytesARow(), peakMib(instance.processes().get('maintenance'))];
    console.log(`
${connections.toLocaleString('en')} connections of ${SUBSCRIBERS.toLocaleString('en')} subscribers, in one day
  A row, hot with its indexes  ${hotBytes.toFixed(1)} bytes
  A row, archived with holders ${archivedBytes.toFixed(1)} bytes
  Archived, read back, dropped ${Math.round(rowsPerSecond).toLocaleString('en')} rows/s
  CPU a row, microseconds      ${spent.map(([name, time]) => `${name} ${(time / connections).toFixed(2)}`).join(', ')}
  Peak memory of maintenance   ${Math.round(memory)} MiB, with DuckDB limited to ${instance.settings.HB_ARCHIVE_MEMORY_MIB}`);

    const medians: number[] = [];
    let wrong = 0;
    for (const [from, to] of [
      [1, FEW_DAYS],
      [FEW_DAYS, days],
    ] as const) {
      await loader.smallDays(from, to);
      await finish(instance, '/maintenance/runs');
      await lookUpAll(instance, loader.sample.slice(0, 20));
      const {
        lookupMilliseconds: times,
        wrongAnswers,
        unanswered,
      } = await lookUpAll(instance, loader.sample);
      const [median, p95] = [percentile(times, 0.5), percentile(times, 0.95)];
      console.log(
        `  Look-up, ${String(to).padStart(4)} days archived  ${median.toFixed(1)} ms median, ${p95.toFixed(1)} ms p95, ${wrongAnswers + unanswered} not right of ${times.length}`,
      );
      medians.push(median);
      wrong += wrongAnswers + unanswered;
    }
    const [few = NaN, many = NaN] = medians;
    const met =
      hotBytes <= TARGETS.hotBytes &&
      archivedBytes <= TARGETS.archivedBytes &&
      rowsPerSecond >= TARGETS.rowsPerSecond &&
      many < TARGETS.lookupMs &&
      many < few * TARGETS.slowdown &&
      wrong === 0;
    if (!met) console.log(`  Short of a target: ${JSON.stringify(TARGETS)}, and no answer wrong.`);
    return met;
  } finally {
    await database.destroy();
  }
}
