/*
 * Cuts a TCP stream into messages, by octet count or by line feed (RFC 6587), decided frame by frame.
 *
 * A line may itself begin with a number and a space, so a count is taken at its word only before a
 * priority (`<166>`). Before anything else it must be borne out: no line feed within it, and after it
 * another count or nothing. A line that only looks counted thus never swallows its neighbours.
 */

export const LONGEST_MESSAGE = 64 * 1024;
/** Room for a count and a line ending around the longest message. */
const LONGEST_FRAME = LONGEST_MESSAGE + 16;

const COUNT = /([1-9]\d{0,8}) (<\d{1,3}>)?/y;
/** So little of a frame that it could still turn out either way. */
const UNDECIDED = /[1-9]\d{0,8}(?: (?:<\d{0,3})?)?$/y;
const AFTER_COUNTED = /\r?\n|\r?$|[1-9]\d{0,8}(?: |$)/y;

const ENDS_IN_PORT = /(?:[/=#]|\d-|\.\d{1,3}:)\d{1,5}$/;

export interface FrameSink {
  message(text: string): void;
  fault(reason: 'too-long' | 'truncated' | 'tls', detail: string, content: string): void;
}

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** Text holds one character per byte. Memory is bounded by the longest message and one chunk. */
export class TcpFraming {
  private pending = '';
  /** Bytes of an overlong frame still to pass over. A line feed ends it sooner. */
  private skipping = 0;
  private lastWasLine = false;

  constructor(private readonly sink: FrameSink) {}

  push(chunk: string): void {
    const text = this.pending + chunk;
    let at = 0;
    while (at < text.length) {
      const next = this.skipping > 0 ? this.skip(text, at) : this.frame(text, at);
      if (next === null) break;
      at = next;
    }
    this.pending = text.slice(at);
  }

  /**
   * A sender that closed in good order may leave the last line feed out. But if it ended its other lines it
   * may have died in this one, and a port that lost a digit would be evidence against someone else.
   */
  end(orderly: boolean): void {
    const rest = this.pending;
    this.pending = '';
    if (rest === '') return;
    const count = matchAt(COUNT, rest, 0);
    const whole = this.lastWasLine ? !count?.[2] && !ENDS_IN_PORT.test(rest) : !count;
    if (orderly && whole) this.sink.message(rest);
    else this.sink.fault('truncated', 'the connection ended in the middle of a message', rest);
  }

  private skip(text: string, at: number): number {
    const lineFeed = text.indexOf('\n', at);
    const end = Math.min(at + this.skipping, lineFeed < 0 ? text.length : lineFeed + 1);
    this.skipping = end === lineFeed + 1 ? 0 : this.skipping - (end - at);
    return end;
  }

  /** Where the next frame begins, or null if this one is not all here. */
  private frame(text: string, at: number): number | null {
    const count = matchAt(COUNT, text, at);
    if (count && matchAt(UNDECIDED, text, at)) return null;
    if (!count || (this.lastWasLine && !count[2])) return this.line(text, at);
    const [, digits = '', priority] = count;
    const [start, length] = [at + digits.length + 1, Number(digits)];
    if (!priority) {
      const lineFeed = text.indexOf('\n', start);
      if (length > LONGEST_MESSAGE + 2 || (lineFeed >= 0 && lineFeed < start + length - 1))
        return this.line(text, at);
      if (text.length >= start + length && !matchAt(AFTER_COUNTED, text, start + length))
        return this.line(text, at);
    }
    if (length > LONGEST_FRAME) return this.overlong(text, start, length);
    if (text.length < start + length) return null;
    this.sink.message(text.slice(start, start + length));
    this.lastWasLine = false;
    return start + length;
  }

  private line(text: string, at: number): number | null {
    const lineFeed = text.indexOf('\n', at);
    if (lineFeed < 0) return text.length - at > LONGEST_FRAME ? this.overlong(text, at, Infinity) : null;
    this.sink.message(text.slice(at, lineFeed));
    // Some senders that count also put a line ending between their frames.
    if (lineFeed - at > 1) this.lastWasLine = true;
    return lineFeed + 1;
  }

  private overlong(text: string, start: number, length: number): number {
    this.sink.fault('too-long', TOO_LONG, text.slice(start, start + LONGEST_MESSAGE));
    this.skipping = length;
    return start;
  }
}

export const TOO_LONG = `a message is longer than ${LONGEST_MESSAGE} bytes`;
