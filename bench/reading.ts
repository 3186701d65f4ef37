import { SUMMARY_NAMES } from '#libs/answers';
import { DAY, HOUR, iso, SECOND } from '#libs/domain';
import type { RunningInstance } from '#libs/harness';
import { type History, loadHistory, ROW_DAYS } from './history';

const TARGET_MS = 200;
const RUNS = 5;
const RANGES = { hour: HOUR, day: DAY, month: 30 * DAY, year: 365 * DAY };
/** Its offset of 5:45 makes every day begin in the middle of a UTC hour, which is the costly case. */
const timeZone = 'Asia/Kathmandu';

type Sample = History['sample'][number];
type Question = (sample: Sample) => [route: string, filter: Record<string, string>];

interface Found {
  items?: unknown[];
  points?: unknown[];
  cells?: unknown[];
  sessions?: { items: unknown[] };
}

const QUESTIONS: Record<string, Question> = {
  'search by subscriber': ({ username }) => ['/connections', { username }],
  'search by public address': ({ publicIp }) => ['/connections', { publicIp }],
  ...Object.fromEntries(
    SUMMARY_NAMES.map((name): [string, Question] => [name, () => [`/summaries/${name}`, { timeZone }]]),
  ),
  "a subscriber's page": ({ username }) => [`/subscribers/${username}`, { timeZone }],
};

/** Over HTTP, each time about another subscriber. An empty answer would be quick and prove nothing. */
async function medianMs(
  instance: RunningInstance,
  history: History,
  question: Question,
  length: number,
): Promise<number> {
  const times: number[] = [];
  for (const sample of history.sample.slice(-RUNS)) {
    const [route, filter] = question(sample);
    const query = new URLSearchParams({ from: iso(history.to - length), to: iso(history.to), ...filter });
    const began = performance.now();
    const found = await instance.api<Found>(`${route}?${query.toString()}`);
    times.push(performance.now() - began);
    const isSparse = length === HOUR && 'username' in filter;
    if (!isSparse && !(found.items ?? found.points ?? found.cells ?? found.sessions?.items)?.length)
      throw new Error(`${route} found nothing.`);
  }
  return times.sort((a, b) => a - b)[Math.floor(times.length / 2)] ?? NaN;
}

/** Prints a table. True if every figure is within the target. */
export async function measureReading(
  instance: RunningInstance,
  connections: number,
  subscribers: number,
): Promise<boolean> {
  const began = performance.now();
  const history = await loadHistory(instance, connections, subscribers);
  console.log(
    `${connections.toLocaleString('en')} connections over ${ROW_DAYS} days, and a year of roll-ups and sessions of ` +
      `${subscribers.toLocaleString('en')} subscribers, loaded in ${Math.round((performance.now() - began) / SECOND)} s.\n`,
  );
  const line = (title: string, cells: string[]): void =>
    console.log(title.padEnd(28) + cells.map((cell) => cell.padStart(8)).join(''));
  line(`Median of ${RUNS}, in ms`, Object.keys(RANGES));
  let slowest = 0;
  for (const [title, question] of Object.entries(QUESTIONS)) {
    const times: number[] = [];
    for (const length of Object.values(RANGES))
      times.push(await medianMs(instance, history, question, length));
    line(
      title,
      times.map((time) => time.toFixed(0)),
    );
    slowest = Math.max(slowest, ...times);
  }
  if (slowest >= TARGET_MS) console.log(`Short of the target: each under ${TARGET_MS} ms.`);
  return slowest < TARGET_MS;
}
