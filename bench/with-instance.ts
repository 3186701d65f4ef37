import { RunningInstance } from '#libs/harness';

/** A new instance with default settings, which is removed afterwards, also on Ctrl-C. */
export async function withInstance<Result>(
  work: (instance: RunningInstance) => Promise<Result>,
): Promise<Result> {
  const instance = await RunningInstance.create();
  const interrupted = (): void => void instance.remove().finally(() => process.exit(1));
  process.on('SIGINT', interrupted).on('SIGTERM', interrupted);
  try {
    return await work(await instance.up());
  } finally {
    process.off('SIGINT', interrupted).off('SIGTERM', interrupted);
    await instance.remove();
  }
}
