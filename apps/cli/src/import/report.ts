import { iso, safeText, type TimeRange } from '#libs/domain';
import { grouped } from '../simulate/progress';

const MOST_CAUSES = 20;
const MOST_RUNS = 10;
const MOST_NOTES = 20;

export interface Counts {
  stored: number;
  ignored: number;
  unreadable: number;
}

export const noCounts = (): Counts => ({ stored: 0, ignored: 0, unreadable: 0 });

/** File names and what files hold must not steer a terminal. */
export const printable = (text: string): string => safeText(Buffer.from(text));

export const countsInWords = ({ stored, ignored, unreadable }: Counts, dryRun: boolean): string =>
  `${grouped(stored)} ${dryRun ? 'to store' : 'stored'}, ${grouped(ignored)} ignored, ${grouped(unreadable)} unreadable`;

interface Cause {
  count: number;
  /** The first runs of line numbers. */
  runs: TimeRange[];
}

function linesInWords({ count, runs }: Cause): string {
  const listed = runs.map(({ from, to }) => (from === to ? from : `${from}-${to}`)).join(', ');
  const more = runs.reduce((left, { from, to }) => left - (to - from + 1), count);
  return `${count === 1 ? 'line' : 'lines'} ${listed}${more > 0 ? ` and ${grouped(more)} more` : ''}`;
}

/** What became of the records of one file. Its size does not grow with the file. */
export class FileReport {
  readonly counts = noCounts();
  readonly span: TimeRange = { from: Infinity, to: -Infinity };
  /** The line that is being read. */
  line = 0;
  /** Why the file was not read to its end. */
  fault?: string;
  private readonly causes = new Map<string, Cause>();
  private readonly ignoredFor = new Map<string, number>();
  private readonly notes = new Set<string>();

  constructor(
    readonly name: string,
    private readonly list: (line: number, cause: string) => void,
  ) {}

  stored(at: number): void {
    this.counts.stored++;
    this.span.from = Math.min(this.span.from, at);
    this.span.to = Math.max(this.span.to, at);
  }

  ignored(why: 'no translation' | 'filtered' | 'outside the time range'): void {
    this.counts.ignored++;
    this.ignoredFor.set(why, (this.ignoredFor.get(why) ?? 0) + 1);
  }

  unreadable(why: string): void {
    const { causes, line } = this;
    this.counts.unreadable++;
    this.list(line, why);
    const key = causes.has(why) || causes.size < MOST_CAUSES ? why : 'other causes';
    const cause = causes.get(key) ?? { count: 0, runs: [] };
    causes.set(key, cause);
    cause.count++;
    const last = cause.runs.at(-1);
    if (last?.to === line - 1) last.to = line;
    else if (cause.runs.length < MOST_RUNS) cause.runs.push({ from: line, to: line });
  }

  readonly note = (text: string): void => {
    if (this.notes.size < MOST_NOTES) this.notes.add(text);
  };

  inWords(dryRun: boolean): string {
    const { counts, span } = this;
    const ignored = [...this.ignoredFor].map(([why, count]) => `${grouped(count)} ${why}`);
    const details = [
      ...(counts.stored > 0 ? [`From ${iso(span.from)} to ${iso(span.to)}`] : []),
      ...(counts.ignored > 0 ? [`Ignored: ${ignored.join(', ')}`] : []),
      ...[...this.causes].map(([why, cause]) => `Unreadable, ${linesInWords(cause)}: ${why}`),
      ...this.notes,
      ...(this.fault === undefined ? [] : [this.fault]),
    ];
    return [`${this.name}: ${countsInWords(counts, dryRun)}`, ...details].map(printable).join('\n  ');
  }
}
