import { AT_ONCE_FOR_A_USER, LONGEST_WAIT, MOST_WAITING_FOR_A_USER, SearchTurns } from './search-turns';

const STAYS = () => new AbortController().signal;
let turns;
let finishers;

const hang = (signal = STAYS()) =>
  turns
    .take(1, signal, () => new Promise((finish, fail) => finishers.push({ finish, fail })))
    .catch((error) => error);

beforeEach(async () => {
  jest.useFakeTimers();
  [turns, finishers] = [new SearchTurns(), []];
  for (let n = 0; n < AT_ONCE_FOR_A_USER; n++) void hang();
  await jest.advanceTimersByTimeAsync(0);
});
afterEach(() => jest.useRealTimers());

test('a failed search hands on its turn, past one whose client has left', async () => {
  const leaving = new AbortController();
  const [left, next] = [hang(leaving.signal), turns.take(1, STAYS(), async () => 'ran')];
  leaving.abort('gone');
  expect(await left).toBe('gone');
  finishers[0].fail(new Error('failed'));
  expect(await next).toBe('ran');
  expect(finishers).toHaveLength(AT_ONCE_FOR_A_USER);
});

test('a search is refused after a long wait, or at once behind a long line of its own user', async () => {
  const waiting = Array.from({ length: MOST_WAITING_FOR_A_USER }, () => hang());
  expect((await hang()).getStatus()).toBe(429);
  expect(await turns.take(2, STAYS(), async () => 'ran')).toBe('ran');
  await jest.advanceTimersByTimeAsync(LONGEST_WAIT);
  expect((await waiting[0]).more).toEqual({ retryAfterSeconds: 5 });
  expect(finishers).toHaveLength(AT_ONCE_FOR_A_USER);
});
