// Rule of evidence 10. A gap is recorded loss, or silence from a device that is otherwise steadily busy.
import { floorTo, HOUR, MINUTE, type TimeRange } from '../time/time';

export interface LoggedMinute {
  minute: number;
  events: number;
  filtered: number;
  unparsed: number;
  lost: number;
}

export const GAP_KINDS = ['silent', 'lost', 'unreadable'] as const;

export interface Gap extends TimeRange {
  kind: (typeof GAP_KINDS)[number];
  /** Of messages lost or unreadable. */
  count: number | null;
}

/** A silence is judged by this much time on either side of it. */
export const SILENCE_CONTEXT = HOUR;
const FEWEST_MINUTES = 10;
const STEADY_SHARE = 0.9;
const TOO_UNLIKELY = 0.001;
/** Accounting comes in waves, by the sessions' timers, so a shorter pause says nothing. */
const ACCOUNTING_PAUSE = 15 * MINUTE;
/** Records of the latest minutes may be on their way. */
const SETTLING = MINUTE;

const messagesOf = ({ events, filtered, unparsed }: LoggedMinute): number => events + filtered + unparsed;

export const wasHeard = (minute: LoggedMinute): boolean => messagesOf(minute) > 0;

/** Whether a device as busy as in these minutes would hardly ever be silent for so long by chance. */
function isSuspect(beside: readonly LoggedMinute[], silentMinutes: number): boolean {
  if (beside.length < FEWEST_MINUTES) return false;
  const span = ((beside.at(-1)?.minute ?? 0) - (beside[0]?.minute ?? 0)) / MINUTE + 1;
  // That of its slower minutes: an average would let one burst make a slow device look busy.
  const counts = beside.map(messagesOf).sort((a, b) => a - b);
  const rate = counts[Math.floor(counts.length / 10)] ?? 0;
  const share = beside.length / span;
  return share >= STEADY_SHARE && Math.max(1 - share, Math.exp(-rate)) ** silentMinutes < TOO_UNLIKELY;
}

function silences(heard: readonly LoggedMinute[], now: number, shortest: number): Gap[] {
  const most = SILENCE_CONTEXT / MINUTE;
  return heard.flatMap(({ minute }, index): Gap[] => {
    const [from, next] = [minute + MINUTE, heard[index + 1]?.minute ?? floorTo(now - SETTLING, MINUTE)];
    if (next - from < shortest) return [];
    const sides = [
      heard
        .slice(Math.max(0, index + 1 - most), index + 1)
        .filter((each) => each.minute >= from - SILENCE_CONTEXT),
      heard.slice(index + 1, index + 1 + most).filter((each) => each.minute < next + SILENCE_CONTEXT),
    ];
    const isGap = sides.some((side) => isSuspect(side, (next - from) / MINUTE));
    return isGap ? [{ kind: 'silent', from, to: next - 1, count: null }] : [];
  });
}

function runsOf(minutes: readonly LoggedMinute[], kind: Gap['kind'], field: 'lost' | 'unparsed'): Gap[] {
  const runs: (Gap & { count: number })[] = [];
  for (const { minute, [field]: count } of minutes) {
    if (count === 0) continue;
    const last = runs.at(-1);
    if (last?.to === minute - 1) Object.assign(last, { to: minute + MINUTE - 1, count: last.count + count });
    else runs.push({ kind, from: minute, to: minute + MINUTE - 1, count });
  }
  return runs;
}

export const overlapping = <Range extends TimeRange>(
  ranges: readonly Range[],
  { from, to }: TimeRange,
): Range[] => ranges.filter((range) => range.from <= to && range.to >= from);

/** `minutes` are one device's, in order. After the last of them it has sent nothing, up to `now`. */
export const gapsIn = (minutes: readonly LoggedMinute[], now: number, channel: string): Gap[] =>
  [
    ...silences(minutes.filter(wasHeard), now, channel === 'radius' ? ACCOUNTING_PAUSE : MINUTE),
    ...runsOf(minutes, 'lost', 'lost'),
    ...runsOf(minutes, 'unreadable', 'unparsed'),
  ].sort((a, b) => a.from - b.from);
