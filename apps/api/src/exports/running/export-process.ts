import { fork } from 'node:child_process';
import path from 'node:path';
import type { Settings } from '#libs/config';
import type { ExportProgress, ExportRecord } from '#libs/database';

export interface ExportTask {
  settings: Settings;
  record: ExportRecord;
}

export interface WrittenFile {
  rows: number;
  bytes: number;
  sha256: string;
}

export type Outcome = { written: WrittenFile } | { error: string; stopped?: boolean };
export type FromWriter = Outcome | ExportProgress;

/** Rows pass through a page at a time, and V8 would otherwise let the garbage grow to hundreds of megabytes. */
const SMALL_HEAP = ['--max-semi-space-size=4', '--max-old-space-size=160', '--single-threaded-gc'];

/** Sent to the whole process group, they reach an export before the API is told to stop. */
const STOP_SIGNALS: (string | null)[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];

/** Writes one export in a process of its own, so that it can neither stall the API nor leave memory behind. */
export function runWriter(
  task: ExportTask,
  signal: AbortSignal,
  onProgress: (progress: ExportProgress) => void,
): Promise<Outcome> {
  return new Promise((settle) => {
    let outcome: Outcome | undefined;
    const child = fork(path.join(__dirname, 'writer-main.js'), {
      execArgv: SMALL_HEAP,
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
      signal,
      killSignal: 'SIGKILL',
    });
    child
      .on('message', (message: FromWriter) =>
        'progress' in message ? onProgress(message) : (outcome = message),
      )
      .on(
        'error',
        ({ message }) => (outcome ??= { error: `The export's process could not run: ${message}.` }),
      )
      .on('close', (status, ending) =>
        settle(
          outcome ?? {
            error: `The export's process ended unasked (${ending ?? `exit status ${status}`}).`,
            stopped: STOP_SIGNALS.includes(ending),
          },
        ),
      );
    if (child.connected) child.send(task, () => undefined);
  });
}
