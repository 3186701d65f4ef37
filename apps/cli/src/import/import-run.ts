import { writeSync } from 'node:fs';
import { codeOf, InvalidInput, messageOf } from '#libs/domain';
import type { DeviceChooser } from './device-chooser';
import { FileFault } from './faults';
import { fileBytes, followedBytes } from './files/file-bytes';
import type { FoundFile } from './files/find-files';
import type { ImportStore } from './import-store';
import { type ImportOptions, STANDARD_INPUT } from './options';
import { ProgressBar } from './progress-bar';
import { readFile } from './read-file';
import { type Counts, countsInWords, FileReport, noCounts, printable } from './report';
import { LogClock } from './syslog/log-clock';
import type { SyslogRules } from './syslog/syslog-reader';

export interface ImportParts {
  options: ImportOptions;
  devices: DeviceChooser;
  store: ImportStore;
  rules: () => Promise<SyslogRules>;
  signal: AbortSignal;
  /** The descriptor of the `--unreadable` file. */
  listing?: number;
}

const sum = (a: Counts, b: Counts): Counts => ({
  stored: a.stored + b.stored,
  ignored: a.ignored + b.ignored,
  unreadable: a.unreadable + b.unreadable,
});

/** What is wrong with a file, if the error is about the file. */
function faultOf(error: unknown): string | undefined {
  if (error instanceof FileFault) return error.message;
  if (error instanceof InvalidInput) return `The ${error.message}.`;
  if (codeOf(error)?.startsWith('Z_')) return `The gzip data is damaged or cut short (${messageOf(error)}).`;
  const { syscall } = error as NodeJS.ErrnoException;
  return syscall === 'open' || syscall === 'read' ? `It cannot be read: ${messageOf(error)}.` : undefined;
}

/** Takes files one after another. One that fails does not hold up the rest. */
export class ImportRun {
  counts = noCounts();
  failedFiles = 0;
  private current?: FileReport;
  private readonly progress: ProgressBar;

  constructor(
    private readonly parts: ImportParts,
    private readonly files: FoundFile[],
  ) {
    const { follow, dryRun } = parts.options;
    const endless = follow || files.some(({ size }) => size === null);
    const total = endless ? null : files.reduce((bytes, { size }) => bytes + (size ?? 0), 0);
    this.progress = new ProgressBar(total, () =>
      countsInWords(sum(this.counts, this.current?.counts ?? noCounts()), dryRun),
    );
  }

  async run(): Promise<void> {
    const { options, store, signal } = this.parts;
    try {
      for (const file of this.files) {
        const clock = new LogClock(options.year, this.files.length > 1 ? file : undefined);
        do await this.take(file, clock);
        while (options.follow && !signal.aborted && this.failedFiles === 0);
        if (signal.aborted) break;
        await store.endFile();
      }
      await store.writeAll();
    } finally {
      this.progress.stop();
    }
  }

  private async take(file: FoundFile, clock: LogClock): Promise<void> {
    const { options, devices, store, rules, signal, listing } = this.parts;
    const name = file.path === STANDARD_INPUT ? 'standard input' : file.path;
    const report = (this.current = new FileReport(name, (line, cause) => {
      if (listing !== undefined) writeSync(listing, `${printable(`${name}:${line}: ${cause}`)}\n`);
    }));
    const bytes = options.follow ? followedBytes(file.path, signal) : fileBytes(file, signal);
    try {
      await readFile({ options, devices, store, report }, this.progress.counting(bytes), rules, clock);
      const { stored, ignored, unreadable } = report.counts;
      if (unreadable > 0 && stored + ignored === 0 && !options.follow)
        report.fault = 'Nothing in it could be read.';
    } catch (error) {
      const fault = faultOf(error);
      if (fault === undefined && !signal.aborted) throw error;
      const where = report.line > 0 ? ` at line ${report.line}` : '';
      if (signal.aborted) report.note(`Interrupted${where}.`);
      else report.fault = `Stopped${where}. ${fault}`;
    }
    if (report.fault !== undefined) this.failedFiles++;
    [this.counts, this.current] = [sum(this.counts, report.counts), undefined];
    this.progress.clear();
    process.stdout.write(`${report.inWords(options.dryRun)}\n`);
  }
}
