import type { CommandBus } from '@nestjs/cqrs';
import { type Answer, LookUpMany, type LookupRequest } from '#libs/answers';
import type { BulkLookup, BulkRow } from '#libs/database';
import { requestOf } from '#libs/requests';

/** To PostgreSQL, for all files together. With the searches' turns, some are left free for single look-ups. */
const CONNECTIONS = 3;
const ROWS_IN_A_SNAPSHOT = 20;

export interface Answering extends Pick<BulkLookup, 'file' | 'username'> {
  commands: CommandBus;
  /** The row's error in words. It throws for a fault that is not the row's. */
  errorFor: (fault: unknown) => string;
  /** Asked between snapshots. */
  isTimeUp?: () => boolean;
}

async function answerTogether(
  rows: BulkRow[],
  { commands, file, username, errorFor }: Answering,
): Promise<BulkRow<Answer>[]> {
  const outcomes = rows.map((row): BulkRow<Answer> => ({ ...row, answer: null }));
  const asked: { outcome: BulkRow<Answer>; request: LookupRequest }[] = [];
  for (const outcome of outcomes.filter(({ error }) => error === null)) {
    try {
      asked.push({ outcome, request: requestOf(outcome.cells, file.reading) });
    } catch (fault) {
      outcome.error = errorFor(fault);
    }
  }
  const results = await commands.execute(
    new LookUpMany(
      asked.map(({ request }) => request),
      username,
    ),
  );
  for (const [index, { outcome }] of asked.entries()) {
    const result = results[index];
    if (result?.status === 'fulfilled') outcome.answer = result.value;
    else outcome.error = errorFor(result?.reason);
  }
  return outcomes;
}

/** Gives rows their answers or their errors. They are taken in order and each is finished, so the result has no holes. */
export async function answerRows(rows: BulkRow[], answering: Answering): Promise<BulkRow<Answer>[]> {
  const waiting = [...rows];
  const answered: BulkRow<Answer>[] = [];
  const lane = async (): Promise<void> => {
    while (waiting.length > 0) {
      answered.push(...(await answerTogether(waiting.splice(0, ROWS_IN_A_SNAPSHOT), answering)));
      if (answering.isTimeUp?.()) return;
    }
  };
  for (const ended of await Promise.allSettled(Array.from({ length: CONNECTIONS }, lane)))
    if (ended.status === 'rejected') throw ended.reason;
  return answered.sort((a, b) => a.position - b.position);
}
