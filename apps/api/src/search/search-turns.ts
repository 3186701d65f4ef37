import { Injectable } from '@nestjs/common';
import { SECOND } from '#libs/domain';
import { Refusal } from '../http/refusal';

/** Well under the API's pool of connections, so that look-ups and sign-ins always find one. */
export const AT_ONCE = 4;
/** One turn is always left for somebody else. */
export const AT_ONCE_FOR_A_USER = AT_ONCE - 1;
export const MOST_WAITING_FOR_A_USER = 50;
export const LONGEST_WAIT = 10 * SECOND;

interface Turn {
  userId: number;
  begin(): void;
}

const busy = (): Refusal =>
  new Refusal(429, 'Too many searches are running. Try again shortly.', { retryAfterSeconds: 5 });

const countOf = (turns: Set<Turn>, userId: number): number =>
  [...turns].filter((turn) => turn.userId === userId).length;

/** Lets a few searches run at once, and the others wait in order. */
@Injectable()
export class SearchTurns {
  private readonly running = new Set<Turn>();
  private readonly waiting = new Set<Turn>();

  async take<Result>(userId: number, signal: AbortSignal, search: () => Promise<Result>): Promise<Result> {
    signal.throwIfAborted();
    if (countOf(this.waiting, userId) >= MOST_WAITING_FOR_A_USER) throw busy();
    const turn: Turn = { userId, begin: () => undefined };
    let timer: NodeJS.Timeout | undefined;
    try {
      await new Promise<void>((begin, giveUp) => {
        turn.begin = begin;
        timer = setTimeout(() => giveUp(busy()), LONGEST_WAIT);
        signal.addEventListener('abort', () => giveUp(signal.reason as Error), { once: true });
        this.waiting.add(turn);
        this.admit();
      });
      return await search();
    } finally {
      clearTimeout(timer);
      this.waiting.delete(turn);
      this.running.delete(turn);
      this.admit();
    }
  }

  private admit(): void {
    for (const turn of this.waiting) {
      if (this.running.size === AT_ONCE) return;
      if (countOf(this.running, turn.userId) === AT_ONCE_FOR_A_USER) continue;
      this.waiting.delete(turn);
      this.running.add(turn);
      turn.begin();
    }
  }
}
