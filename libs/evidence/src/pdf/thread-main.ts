import { parentPort, workerData } from 'node:worker_threads';
import type { Report } from '../report';
import { reportPdf } from './report-pdf';

const { report, json } = workerData as { report: Report; json: string };

// A failure ends the thread, and reaches its parent as an error.
void reportPdf(report, Buffer.from(json)).then((pdf) => parentPort?.postMessage(pdf));
