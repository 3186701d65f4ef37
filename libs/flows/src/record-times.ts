import { DAY, SECOND } from '#libs/domain';
import { Element, type ElementId, type FlowRecord } from './layout';
import type { Header } from './packet';

const LONGEST_FLOW = 3650 * DAY;

function epoch(
  record: FlowRecord,
  milliseconds: ElementId,
  seconds: ElementId,
  fine: ElementId,
): number | undefined {
  return (
    record.number(milliseconds) || (record.number(seconds, 2 ** 32) ?? 0) * SECOND || record.fineTime(fine)
  );
}

function fromUptime(record: FlowRecord, header: Header, reading: number | undefined): number | undefined {
  if (reading === undefined) return undefined;
  const boot = record.number(Element.bootMilliseconds);
  const uptime = header.uptime ?? (boot ? header.sentAt - boot : null);
  // A difference in 32 bits, since the counter wraps after 49 days.
  return uptime === null ? undefined : header.sentAt - ((uptime - reading) | 0);
}

export const flowStart = (record: FlowRecord, header: Header): number | undefined =>
  epoch(record, Element.startMilliseconds, Element.startSeconds, Element.startFine) ??
  fromUptime(record, header, record.number(Element.startUptime));

export const flowEnd = (record: FlowRecord, header: Header): number | undefined =>
  epoch(record, Element.endMilliseconds, Element.endSeconds, Element.endFine) ??
  fromUptime(record, header, record.number(Element.endUptime));

export const timeOfEvent = (record: FlowRecord): number | undefined =>
  epoch(record, Element.eventMilliseconds, Element.eventSeconds, Element.eventFine);

/** The seconds from the flow's start to `at`, if the record tells. Two stamps of one moment may cross a little. */
export function secondsUntil(at: number, record: FlowRecord, header: Header): number | undefined {
  const start = flowStart(record, header);
  const length = start === undefined ? record.number(Element.durationMilliseconds) : at - start;
  if (length === undefined || length < -SECOND || length > LONGEST_FLOW) return undefined;
  return Math.max(length, 0) / SECOND;
}
