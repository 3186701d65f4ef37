// Accounting as a syslog line, written by the linelog template in docs/subscribers.md.
import { RELAY_ENVELOPE } from '#libs/domain';
import { type NamedRecord, readNamedRecord } from './named-record';
import { parsePrintedPairs } from './printed-pairs';

const MARK = 'hummingbird-accounting: ';
const END = ', End = 1';

const TIME = '(?:[A-Z][a-z]{2} [ \\d]?\\d \\d\\d:\\d\\d:\\d\\d|\\d{4}-\\d\\d-\\d\\dT\\S{8,25})';
const RFC_3164 = `(?:<\\d{1,3}>)?(?:${TIME} (?:[\\w.:-]{1,255} )?)?(?:[\\w./-]{1,48}(?:\\[\\d{1,10}\\])?: {1,2})?`;
const RFC_5424 = '<\\d{1,3}>1 (?:\\S{1,255} ){5}(?:-|(?:\\[[^\\]]{1,500}\\]){1,5}) (?:\\xef\\xbb\\xbf)? ?';
/** Only a header may come first. Otherwise text that a subscriber got into some other log line could pass for a record. */
const OPENING = new RegExp(`^(?:${RELAY_ENVELOPE})?(?:${RFC_3164}|${RFC_5424})${MARK}`);

export const isAccountingLine = (line: string): boolean => line.includes(MARK) && OPENING.test(line);

/** The record, or why there is none. The line holds one character per byte. */
export function readAccountingLine(line: string): NamedRecord | { problem: string } {
  const body = line.replace(OPENING, '').trimEnd();
  // A line cut short could end in part of an address, which is another address.
  if (!body.endsWith(END)) return { problem: `it was cut short: it must end in "${END}"` };
  const pairs = parsePrintedPairs(body.slice(0, -END.length));
  if (pairs) return readNamedRecord(pairs);
  return {
    problem: 'it is not a list of Name = value; FreeRADIUS leaves out a list of over 2,048 characters',
  };
}
