import path from 'node:path';
import type { StoragePeriod, TimeRange } from '#libs/domain';

/** A row group, or the footer. Together a file's blocks cover every byte of it. */
export interface Block {
  start: number;
  end: number;
  digest: string;
  /** What a row group of connections spans. A block without it is needed by every read. */
  holds?: TimeRange & { firstIp: string; lastIp: string };
}

/** The first two are the records themselves. The rest are copies that make a day readable on its own. */
export type Content = 'connections' | 'sessions' | 'holders' | 'halves' | 'port-blocks' | 'devices';

/** `from` and `to` are the ends that it covers. */
export interface ArchiveFile extends TimeRange {
  name: string;
  content: Content;
  earliestStart: number | null;
  rows: number;
  bytes: number;
  sha256: string;
  blocks: Block[];
}

export const periodDirectory = (volume: string, { kind, name }: StoragePeriod): string =>
  path.join(volume, kind, ...(kind === 'connections' ? [name.slice(0, 4)] : []), name);
