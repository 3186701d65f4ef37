import { type ConnectionRecord, parseRecordLine } from '#libs/domain';

/** A field of `sc` holds the halves of one join key, one a line, each behind the second it arrived. */
export interface WaitingHalf {
  arrived: number;
  line: string;
  record: ConnectionRecord;
}

export function parseWaiting(value: string | null | undefined): WaitingHalf[] {
  if (!value) return [];
  return value.split('\n').map((text) => {
    const tab = text.indexOf('\t');
    const line = text.slice(tab + 1);
    return { arrived: Number(text.slice(0, tab)), line, record: parseRecordLine(line) };
  });
}

export const waitingValue = (halves: readonly WaitingHalf[]): string =>
  halves.map(({ arrived, line }) => `${arrived}\t${line}`).join('\n');
