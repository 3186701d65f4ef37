// Cisco IOS XR and Huawei NetEngine both log a run of `[records]`, with `-` for a field that does not apply.
import { attempt, type Body } from './events';
import { unknownLayout } from './fields';
import type { NatEvent, Reading } from './nat-format';

export type RecordFields = (string | undefined)[];

/** A record that cannot be read makes the line's problem, and the others are still taken. */
export function readRecords(
  { line, at }: Body,
  reading: Reading,
  toEvents: (fields: RecordFields) => NatEvent[],
): void {
  let open = line.indexOf('[', at);
  if (open < 0) unknownLayout();
  while (open >= 0) {
    const close = line.indexOf(']', open);
    if (close < 0) unknownLayout();
    const words = line.slice(open + 1, close).split(' ');
    const fields = words.filter((word) => word !== '').map((word) => (word === '-' ? undefined : word));
    attempt(reading, ({ events }) => events.push(...toEvents(fields)));
    open = line.indexOf('[', close);
  }
}
