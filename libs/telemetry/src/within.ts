/** What the work gives, or `late` once that many milliseconds have passed. The work itself goes on. */
export async function within<Result>(patience: number, work: Promise<Result>, late: Result): Promise<Result> {
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<Result>((resolve) => (timer = setTimeout(resolve, patience, late)));
  return Promise.race([work, timeout]).finally(() => clearTimeout(timer));
}

/**
 * For asking a server that may be frozen: the result gives undefined if the work fails or is late. Callers share
 * an attempt that is under way, so unanswered questions do not pile up.
 */
export function impatient<Result>(
  patience: number,
  work: () => Result | Promise<Result>,
): () => Promise<Result | undefined> {
  let attempt: Promise<Result | undefined> | undefined;
  return () => {
    attempt ??= Promise.resolve()
      .then(work)
      .catch(() => undefined)
      .finally(() => (attempt = undefined));
    return within(patience, attempt, undefined);
  };
}
