// An installation that has run for a year: rows for its last days, and roll-ups and sessions for all of it.
import type { DataSource } from 'typeorm';
import {
  compactRollups,
  ConnectionWriter,
  Devices,
  openDatabase,
  Partitions,
  rollUpTraffic,
  SessionWriter,
  writing,
} from '#libs/database';
import {
  type CompleteConnection,
  DAY,
  floorTo,
  HOUR,
  MINUTE,
  type Period,
  QUARTER,
  type ReceivedAccounting,
  SECOND,
} from '#libs/domain';
import { serverUrl } from '#libs/config';
import type { RunningInstance } from '#libs/harness';
import { NAMED_SERVICES, Random } from '#libs/simulator';

export const ROW_DAYS = 3;
const WEEK = 7 * DAY;
const WEEKS = 53;
const BATCH = 20_000;
const PER_OLD_QUARTER = 6;
const SUBSCRIBERS_PER_ADDRESS = 64;
const DESTINATIONS = 20_000;
const SAMPLES = 100;

/** Every row starts and ends in this period. */
export interface History extends Period {
  subscribers: number;
  /** Spread evenly over the rows. */
  sample: (CompleteConnection & { username: string })[];
}

const usernameOf = (subscriber: number): string =>
  `user${String(subscriber + 1).padStart(5, '0')}@isp.example`;
const hostIn = (network: string, index: number): string =>
  `${network}.${Math.floor(index / 250)}.${1 + (index % 250)}`;

/** Each subscriber logs in once a week, at a time of their own, and gets an address that another had before. */
class Population {
  private readonly random = new Random(1);
  private readonly destinations = Array.from({ length: DESTINATIONS }, (_, index) => hostIn('198.18', index));
  private readonly pools: string[][];
  private readonly publicAddresses: string[];
  private made = 0;

  constructor(
    private readonly subscribers: number,
    private readonly now: number,
    private readonly devices: { nat: number; nas: number },
  ) {
    const everyone = Array.from({ length: subscribers }, (_, index) => index);
    this.pools = ['100.64', '100.65'].map((pool) => everyone.map((index) => hostIn(pool, index)));
    this.publicAddresses = everyone.map(
      (index) => `203.0.113.${1 + (Math.floor(index / SUBSCRIBERS_PER_ADDRESS) % 254)}`,
    );
  }

  /** A past session is its Stop alone. The present one reports every six hours, and lately every ten minutes. */
  *accounting(week: number): Generator<ReceivedAccounting> {
    for (let subscriber = 0; subscriber < this.subscribers; subscriber++) {
      const started = this.loginOf(subscriber, week);
      const ended = started + WEEK - SECOND;
      if (ended < this.now) yield this.record(subscriber, week, 'stop', ended);
      else {
        for (
          let at = started;
          at <= this.now;
          at += this.now - at > 8 * HOUR ? 6 * HOUR : this.now - at > 3 * HOUR ? HOUR : 10 * MINUTE
        )
          yield this.record(subscriber, week, at === started ? 'start' : 'interim', at);
      }
    }
  }

  connection(ended: number, earliest: number): CompleteConnection & { subscriber: number } {
    const { random } = this;
    const subscriber = random.skewedBelow(this.subscribers, 1.3);
    const started = Math.max(earliest, ended - random.exponential(random.chance(0.01) ? 1800 : 30) * SECOND);
    const service = NAMED_SERVICES[random.skewedBelow(NAMED_SERVICES.length, 2)];
    return {
      subscriber,
      deviceId: this.devices.nat,
      kind: 'connection',
      protocol: service?.protocol ?? 6,
      id: String(++this.made),
      privateIp: this.addressOf(subscriber, Math.floor((started - this.loginOf(subscriber, 0)) / WEEK)),
      privatePort: 32768 + random.below(28232),
      publicIp: this.publicAddresses[subscriber] ?? '',
      publicPort: 1024 + (this.made % 64512),
      destinationIp: this.destinations[random.skewedBelow(DESTINATIONS, 6)] ?? null,
      destinationPort: service?.port ?? 443,
      started,
      ended,
      bytes: 60 + random.skewedBelow(2_000_000, 5),
      flags: 0,
    };
  }

  private loginOf(subscriber: number, week: number): number {
    return this.now - (WEEKS + 1 - week) * WEEK + floorTo(((subscriber * 0.618) % 1) * WEEK, SECOND);
  }

  private addressOf(subscriber: number, week: number): string {
    return this.pools[week % 2]?.[(subscriber + Math.floor(week / 4)) % this.subscribers] ?? '';
  }

  private record(
    subscriber: number,
    week: number,
    status: 'start' | 'interim' | 'stop',
    at: number,
  ): ReceivedAccounting {
    const sessionSeconds = (at - this.loginOf(subscriber, week)) / SECOND;
    const bytes = sessionSeconds * Math.floor(10_000 + 900_000 / (subscriber + 2) ** 0.6);
    return {
      deviceId: this.devices.nas,
      nas: '192.0.2.1',
      sessionId: `${week}-${subscriber}`,
      status,
      at,
      timeSource: 'device',
      sessionSeconds,
      addresses: { ipv4: [this.addressOf(subscriber, week)] },
      upload: { total: String(Math.floor(bytes / 8)), wrapsAt: null },
      download: { total: String(bytes), wrapsAt: null },
      child: false,
      details: { username: usernameOf(subscriber) },
      receivedAt: at,
      nasTime: at,
      attributes: '',
    };
  }
}

/** Makes the next batch while PostgreSQL is busy with the last. */
async function inBatches<Item>(
  items: Iterable<Item>,
  size: number,
  write: (batch: Item[]) => Promise<void>,
): Promise<void> {
  const iterator = items[Symbol.iterator]();
  const worker = async (): Promise<void> => {
    for (;;) {
      const batch: Item[] = [];
      for (let next; batch.length < size && !(next = iterator.next()).done;) batch.push(next.value);
      if (batch.length === 0) return;
      await write(batch);
    }
  };
  await Promise.all([worker(), worker()]);
}

async function load(
  database: DataSource,
  connections: number,
  subscribers: number,
  samples: number,
  span: number,
): Promise<History> {
  const to = floorTo(Date.now(), SECOND);
  const history: History = { from: to - span, to, subscribers, sample: [] };
  const devices = new Devices(database);
  const population = new Population(subscribers, to, {
    nat: (await devices.identify('192.0.2.10')).id,
    nas: (await devices.identify('192.0.2.1')).id,
  });
  const partitions = new Partitions(database);
  const [sessions, rows] = [
    new SessionWriter(database, partitions),
    new ConnectionWriter(database, partitions),
  ];

  function* accounting(): Generator<ReceivedAccounting> {
    for (let week = 0; week <= WEEKS; week++) yield* population.accounting(week);
  }
  function* old(): Generator<CompleteConnection> {
    const first = to - 365 * DAY;
    for (let at = first; at < history.from; at += QUARTER / PER_OLD_QUARTER)
      yield population.connection(at, first);
  }
  function* recent(): Generator<CompleteConnection> {
    for (let index = 0; index < connections; index++) {
      const ended = history.from + floorTo((index / connections) * span, SECOND);
      const row = population.connection(ended, history.from);
      if (index % Math.ceil(connections / samples) === 0)
        history.sample.push({ ...row, username: usernameOf(row.subscriber) });
      yield row;
    }
  }
  await inBatches(accounting(), 2000, (batch) => sessions.write(batch));
  await inBatches(old(), BATCH, (batch) => writing(database, (manager) => rollUpTraffic(manager, batch, [])));
  await inBatches(recent(), BATCH, (batch) => rows.write(batch));
  while (await compactRollups(database, 0));
  await database.query('ANALYZE');
  return history;
}

/** Writes through the consumers' own code, past the sockets and Redis. The instance must be up. */
export async function loadHistory(
  instance: RunningInstance,
  connections: number,
  subscribers = 2000,
  samples = SAMPLES,
  span = ROW_DAYS * DAY,
): Promise<History> {
  const database = await openDatabase(serverUrl(instance.settings, 'DATABASE_URL'), 'bench');
  return load(database, connections, subscribers, samples, span).finally(() => database.destroy());
}
