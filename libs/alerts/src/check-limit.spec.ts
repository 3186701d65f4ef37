import { MINUTE } from '#libs/domain';
import { CheckLimit } from './check-limit';

afterEach(() => jest.useRealTimers());

test('a check that hangs is given up, holds up no other rule, and is begun again only once it has ended', async () => {
  jest.useFakeTimers();
  const limit = new CheckLimit();
  const ends = [];
  const hanging = () => new Promise<[]>((end) => ends.push(end));
  await Promise.all([
    expect(limit.run('disk-filling', hanging)).rejects.toThrow('has not ended in 2 minutes'),
    jest.advanceTimersByTimeAsync(2 * MINUTE),
  ]);
  await expect(limit.run('disk-filling', hanging)).rejects.toThrow('has not ended');
  expect([ends.length, await limit.run('backlog', async () => [])]).toEqual([1, []]);
  ends[0]([]);
  await jest.advanceTimersByTimeAsync(0);
  expect(await limit.run('disk-filling', async () => [])).toEqual([]);
});
