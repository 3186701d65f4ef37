import type { KnownDevice } from '#libs/database';
import { type EventTime, floorTo, SECOND } from '#libs/domain';
import {
  connectionRecord,
  eventsIn,
  type FormatSet,
  type LineFilter,
  portBlockEvents,
  type ReadLine,
  readSyslogHeader,
} from '#libs/nat-formats';
import { isAccountingLine, readAccountingLine } from '#libs/radius';
import { deviceBehind, takeAccounting } from '../accounting/take-accounting';
import { zoneFor } from '../device-chooser';
import { FileFault, Unreadable } from '../faults';
import type { Line } from '../files/lines';
import { attempt, isWanted, type Reading } from '../reading';
import type { LogClock } from './log-clock';

export interface SyslogRules {
  formats: FormatSet;
  filter: LineFilter;
}

/** Reads the lines of a syslog file as the agent and the correlator would have. */
export class SyslogReader {
  private lastFormat: string | null = null;
  /** The lines of one second share their header, so it is read once for them all. */
  private last?: { origin: string; device: KnownDevice; time?: EventTime };

  constructor(
    private readonly reading: Reading,
    private readonly rules: () => Promise<SyslogRules>,
    private readonly clock: LogClock,
  ) {}

  async read(lines: Line[]): Promise<void> {
    const rules = await this.rules();
    for (const line of lines) {
      if (line.text !== '' || line.fault !== undefined)
        await attempt(this.reading.report, line.number, () => this.readLine(line, rules));
    }
  }

  private async readLine({ text, fault }: Line, { formats, filter }: SyslogRules): Promise<void> {
    if (fault !== undefined) throw new Unreadable(fault);
    this.clock.begin(text);
    if (filter.reasonToDrop(text) !== null) return this.reading.report.ignored('filtered');
    if (isAccountingLine(text)) return this.readAccounting(text);
    let found = formats.read(text, this.lastFormat);
    if (!found) return this.reading.report.unreadable('it is in no known NAT log format');
    try {
      const { header, hostname = '' } = found.reading;
      const origin = `${header}\n${hostname}`;
      if (this.last?.origin !== origin) {
        const claim = readSyslogHeader(header).hostname ?? readSyslogHeader(hostname).hostname;
        this.last = { origin, device: await this.reading.devices.deviceOf(claim) };
      }
      const { device } = this.last;
      if (device.format !== null && device.format !== found.format.name) {
        const own = formats.readAs(device.format, text);
        if (!own && device.formatFixed)
          throw new Unreadable(
            `its device is fixed to ${device.format}, and it reads as ${found.format.name}`,
          );
        found = own ?? found;
      }
      this.lastFormat = found.format.name;
      const zone = (): string | undefined =>
        zoneFor(device, this.reading.options.timeZone, this.reading.report.note);
      const timed = (reading: ReadLine['reading']): EventTime =>
        this.clock.timeOf(reading, zone, device.clock === 'arrival');
      const time =
        found.reading.time === undefined ? (this.last.time ??= timed(found.reading)) : timed(found.reading);
      this.take(found, device, time);
    } catch (error) {
      // A line that tells of nothing is no reason to stop for its device or its time.
      const { events, problem } = found.reading;
      if (events.length > 0 || !(error instanceof FileFault || error instanceof Unreadable)) throw error;
      if (problem !== undefined) throw new Unreadable(problem);
      this.reading.report.ignored('no translation');
    }
  }

  private async readAccounting(line: string): Promise<void> {
    const named = readAccountingLine(line);
    if ('problem' in named) throw new Unreadable(named.problem);
    if (named.receivedAt === null) throw new Unreadable('it has no Timestamp');
    const device = await deviceBehind(this.reading, named);
    const at = takeAccounting(this.reading, named, device, named.receivedAt);
    if (at !== undefined) this.reading.store.minutes.count('syslog', device.id, at);
  }

  private take({ format, reading }: ReadLine, { id, timeZone }: KnownDevice, logged: EventTime): void {
    const { store, report, options } = this.reading;
    if (!isWanted(options, logged.at)) return report.ignored('outside the time range');
    const merges = logged.source === 'arrival' && !format.logsCloses;
    const time = merges ? { ...logged, at: floorTo(logged.at, SECOND) } : logged;
    for (const event of eventsIn(reading, options.timeZone ?? timeZone)) {
      if ('of' in event) store.addConnection(connectionRecord(event, id, time, format));
      else store.blocks.push(...portBlockEvents(event, id, time));
    }
    // A damaged line may have been the one that a look-up needs, so its minute must not pass for whole.
    store.minutes.count('syslog', id, time.at, reading.problem === undefined ? 'events' : 'unparsed');
    if (reading.problem !== undefined) return report.unreadable(reading.problem);
    if (reading.events.length === 0) {
      if (reading.advice !== undefined) report.note(reading.advice);
      return report.ignored('no translation');
    }
    if (time.source === 'doubtful')
      report.note(
        'Some times are marked doubtful: they are in a repeated hour, or their device goes by arrival.',
      );
    report.stored(time.at);
  }
}
