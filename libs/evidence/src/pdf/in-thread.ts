import { once } from 'node:events';
import path from 'node:path';
import { Worker } from 'node:worker_threads';
import type { Report } from '../report';

let last: Promise<unknown> = Promise.resolve();

/** Reading the fonts takes long enough to hold up every look-up, so PDFs are made in a thread, one at a time. */
export function pdfInThread(report: Report, json: Buffer): Promise<Buffer> {
  const made = last.then(async () => {
    const thread = new Worker(path.join(__dirname, 'thread-main.js'), {
      workerData: { report, json: json.toString() },
    });
    const [pdf] = (await once(thread, 'message')) as [Uint8Array];
    return Buffer.from(pdf);
  });
  last = made.catch(() => undefined);
  return made;
}
