import { isAccountingLine } from '#libs/radius';
import { readNatLine } from './formats';
import type { NatFormat, Reading } from './nat-format';

/** Whether the line holds the pieces, in order. Its time is linear in the line, which a regular expression's is not. */
function holdsInOrder(line: string, pieces: readonly string[]): boolean {
  let at = 0;
  for (const piece of pieces) {
    at = line.indexOf(piece, at);
    if (at < 0) return false;
    at += piece.length;
  }
  return true;
}

/** Decides which lines are unwanted, before they are queued. Lines hold one character per byte. */
export class LineFilter {
  private readonly ports: ReadonlySet<number | undefined>;
  private readonly mentionsPort: RegExp | null;
  private readonly patterns: string[][];
  private lastFormat?: NatFormat;

  /** `ports` are those of the remote host. In a pattern, `*` stands for any text. */
  constructor(
    ports: readonly number[],
    patterns: readonly string[],
    private readonly custom: readonly NatFormat[] = [],
  ) {
    this.ports = new Set(ports);
    this.mentionsPort = ports.length === 0 ? null : new RegExp(`\\D(?:${ports.join('|')})(?!\\d|\\.\\d)`);
    // One with nothing but stars and spaces would drop all the evidence, however it came to be stored.
    this.patterns = patterns
      .filter((pattern) => /[^*\s]/.test(pattern))
      .map((pattern) => Buffer.from(pattern).toString('latin1').split('*'));
  }

  reasonToDrop(line: string): 'port' | 'pattern' | null {
    if (this.patterns.some((pieces) => holdsInOrder(line, pieces))) return 'pattern';
    if (!this.mentionsPort?.test(line) || isAccountingLine(line)) return null;
    // The number may be a subscriber's own port or a public one, and those lines are evidence.
    // Keeping is always safe, so the format of the last such line may decide that without the others.
    const likely = this.lastFormat?.read(line);
    if (likely && likely.events.length > 0 && !this.isUnwanted(likely)) return null;
    const { format, reading: builtIn } = readNatLine(line) ?? {};
    this.lastFormat = format ?? this.lastFormat;
    // Which format the line's device goes by is not known here, so all that can read the line must agree.
    const readings = [builtIn, ...this.custom.map((custom) => custom.read(line))].filter(
      (reading): reading is Reading => reading !== undefined && reading.problem === undefined,
    );
    return readings.length > 0 && readings.every((reading) => this.isUnwanted(reading)) ? 'port' : null;
  }

  /** A translation that began with a query may go on to carry anything. */
  private isUnwanted({ events }: Reading): boolean {
    return (
      events.length > 0 &&
      events.every(
        (event) => 'of' in event && event.of === 'connection' && this.ports.has(event.destinationPort),
      )
    );
  }
}
