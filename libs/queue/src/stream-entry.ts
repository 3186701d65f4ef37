import type { Channel, DeviceMinute, PortBlockEvent, Sample } from '#libs/domain';

/** What a batch showed about its devices. These add up, so they are stored once for each batch id. */
export interface BatchNotes {
  batchId: string;
  channel: Channel;
  /** Absent in entries that an earlier release wrote. */
  receivedAt?: number;
  minutes: DeviceMinute[];
  samples: Sample[];
}

/** What one batch, or one step of the purge, hands to the consumers. */
export interface StreamEntry {
  /** One record a line: record lines on `out-cons`, JSON on `out-sessions`. */
  lines: string[];
  blocks: PortBlockEvent[];
  notes: BatchNotes | null;
}

const VERSION = '1';

/** The lines come first and stay plain text, so that a look-up can search entries inside Redis. */
export function entryFields({ lines, blocks, notes }: StreamEntry): string[] {
  return ['records', lines.join('\n'), 'rest', JSON.stringify({ blocks, notes }), 'version', VERSION];
}

export function parseEntry([, records = '', , rest = '', , version]: readonly string[]): StreamEntry {
  if (version !== VERSION) throw new RangeError(`stream entry of unknown version ${version}`);
  return { ...(JSON.parse(rest) as Omit<StreamEntry, 'lines'>), lines: records ? records.split('\n') : [] };
}
