import { readNatLine } from '#libs/nat-formats';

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

  /** `ports` are those of the remote host. In a pattern, `*` stands for any text. */
  constructor(ports: readonly number[], patterns: readonly string[]) {
    this.ports = new Set(ports);
    this.mentionsPort = ports.length === 0 ? null : new RegExp(`\\D(?:${ports.join('|')})(?!\\d|\\.\\d)`);
    this.patterns = patterns.map((pattern) => Buffer.from(pattern).toString('latin1').split('*'));
  }

  reasonToDrop(line: string): 'port' | 'pattern' | null {
    if (this.patterns.some((pieces) => holdsInOrder(line, pieces))) return 'pattern';
    if (!this.mentionsPort?.test(line)) return null;
    // The number may be a subscriber's own port or a public one, and those lines are evidence.
    const events = readNatLine(line)?.reading.events ?? [];
    const unwanted = events.every(
      (event) => 'destinationPort' in event && this.ports.has(event.destinationPort),
    );
    return unwanted && events.length > 0 ? 'port' : null;
  }
}
