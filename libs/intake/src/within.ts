/** What the work gives, or `late` once that many milliseconds have passed. The work itself goes on. */
export async function within<Result>(patience: number, work: Promise<Result>, late: Result): Promise<Result> {
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<Result>((resolve) => (timer = setTimeout(resolve, patience, late)));
  return Promise.race([work, timeout]).finally(() => clearTimeout(timer));
}
