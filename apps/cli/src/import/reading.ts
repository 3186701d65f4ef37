import { EARLIEST_BELIEVABLE, FURTHEST_AHEAD, InvalidInput } from '#libs/domain';
import { isBadData } from '#libs/telemetry';
import type { DeviceChooser } from './device-chooser';
import { Unreadable } from './faults';
import type { ImportStore } from './import-store';
import type { ImportOptions } from './options';
import type { FileReport } from './report';

/** What the reader of one file works with. */
export interface Reading {
  options: ImportOptions;
  devices: DeviceChooser;
  store: ImportStore;
  report: FileReport;
}

/** Reads one record. If it is bad, it is counted under its line number and the file goes on. */
export async function attempt(report: FileReport, line: number, read: () => Promise<void>): Promise<void> {
  report.line = line;
  try {
    await read();
  } catch (error) {
    if (!(error instanceof Unreadable || error instanceof InvalidInput || isBadData(error))) throw error;
    report.unreadable((error as Error).message);
  }
}

/** A live record with an impossible time falls back to its arrival. One in a file has nothing to fall back to. */
export function believable(at: number): number {
  if (Number.isNaN(at)) throw new Unreadable('its date or time does not exist in that year and zone');
  if (at < EARLIEST_BELIEVABLE) throw new Unreadable('its time is before 2010, so the clock was not set');
  if (at > Date.now() + FURTHEST_AHEAD)
    throw new Unreadable('its time is in the future: check year and zone');
  return at;
}

export const isWanted = ({ since = -Infinity, until = Infinity }: ImportOptions, at: number): boolean =>
  at >= since && at < until;
