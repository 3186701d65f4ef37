import type { Answer } from '#libs/answers';
import type { BulkLookup, BulkRow } from '#libs/database';
import { iso } from '#libs/domain';
import { TWELVE_HOUR_WARNING } from '#libs/requests';
import type { Cell, Layout, Note } from '#libs/table-files';

/** What a result says of the request as a whole. */
export type ResultHeading = Pick<BulkLookup, 'id' | 'file' | 'username' | 'createdAt'>;

/** The most that Excel's cell holds. */
const LONGEST_CELL = 32_767;

const fitted = (text: string): string =>
  text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL - 6)} [cut]` : text;

const only = ({ candidates }: Answer): Answer['candidates'][number] | undefined =>
  candidates.length === 1 ? candidates[0] : undefined;

/** With no port they are all who shared the address, and most have nothing to do with the request. */
const possibleHolders = ({ verdict, understood, candidates }: Answer): string | null =>
  verdict === 'ambiguous' && understood.port !== null
    ? candidates.map(({ username, privateIp }) => username ?? `unknown (${privateIp})`).join('; ')
    : null;

const ADDED: Record<string, (answer: Answer, fileWarnings: string[]) => Cell | undefined> = {
  Subscriber: (answer) => only(answer)?.username,
  Certain: (answer) => answer.verdict === 'identified' && only(answer)?.certain,
  Holders: ({ candidates }) => candidates.length,
  'Possible holders': possibleHolders,
  'Private address': (answer) => only(answer)?.privateIp,
  Session: (answer) => only(answer)?.evidence[0]?.session?.sessionId,
  'Read as': ({ understood }) => understood.localTime,
  'Read as, in UTC': ({ understood }) => understood.utcTime,
  Explanation: ({ coverage }) => coverage.explanation?.message,
  Warnings: ({ warnings }, ofFile) =>
    [...warnings.map(({ message }) => message), ...ofFile].join(' ') || null,
  'Answer id': ({ id }) => id,
};

export const layoutOf = ({ file }: ResultHeading): Layout => ({
  title: 'Answers',
  timeZone: 'UTC',
  columns: [...file.headers, 'Verdict', ...Object.keys(ADDED), 'Error', 'Row in the request'].map(
    (title) => ({
      name: fitted(title),
      title: fitted(title),
      isTime: false,
    }),
  ),
});

/** The requester's cells, and then ours. */
export function cellsOf({ file }: ResultHeading, { cells, answer, error, number }: BulkRow<Answer>): Cell[] {
  const fileWarnings = file.reading.mayBeTwelveHour ? [TWELVE_HOUR_WARNING] : [];
  return [
    ...file.headers.map((_, at) => cells[at] || null),
    answer?.verdict ?? 'error',
    ...Object.values(ADDED).map((cell) => (answer && cell(answer, fileWarnings)) ?? null),
    error,
    number,
  ].map((cell) => (typeof cell === 'string' ? fitted(cell) : cell));
}

export const notesOf = ({ file, username, createdAt, id }: ResultHeading): Note[] => [
  ['Request', file.name],
  ['SHA-256 of the request', file.sha256],
  ['Reference', file.reading.reference ?? ''],
  ['Asked by', username],
  ['Asked at', iso(createdAt)],
  ['Bulk look-up', id],
  ['Rows', file.rows],
  ...file.notes.map((note): Note => ['Note', note]),
];
