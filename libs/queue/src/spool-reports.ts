import { readdirSync } from 'node:fs';
import path from 'node:path';
import { Inject, Injectable } from '@nestjs/common';
import { Redis } from 'ioredis';
import { dataFile, type Settings } from '#libs/config';
import { Keys } from './keys';
import { Script } from './redis';
import type { RedisClient } from './redis-client';

export interface SpoolContents {
  batches: number;
  /** When the oldest arrived. */
  since: number | null;
}

function namesIn(directory: string): string[] {
  try {
    return readdirSync(directory).sort();
  } catch {
    // No agent has run here, or it runs as another user.
    return [];
  }
}

export const spoolRoot = (settings: Settings): string => dataFile(settings, 'spool');

export const spoolDirectories = (settings: Settings): string[] =>
  namesIn(spoolRoot(settings)).map((name) => path.join(spoolRoot(settings), name));

/** A file is named for the arrival of its first batch, so names sort in the order of replay. */
export const spoolFileName = (since: number): string => `${String(since).padStart(15, '0')}.spool`;

export const spoolFilesIn = (directory: string): { file: string; since: number }[] =>
  namesIn(directory)
    .filter((name) => /^\d{15}\.spool$/.test(name))
    .map((name) => ({ file: path.join(directory, name), since: parseInt(name, 10) }));

// A full Redis is one reason to spool, and must still hear of it.
const REPORT = new Script<null>(`#!lua flags=allow-oom
if ARGV[2] == '0' then redis.call('HDEL', KEYS[1], ARGV[1])
else redis.call('HSET', KEYS[1], ARGV[1], ARGV[2] .. ' ' .. ARGV[3]) end
`);

/** Tells the backlog what a spool holds. A report never lapses, as a spool outlives its agent. */
@Injectable()
export class SpoolReports {
  constructor(
    @Inject(Redis) private readonly redis: RedisClient,
    private readonly keys: Keys,
  ) {}

  async report(spool: string, { batches, since }: SpoolContents): Promise<void> {
    await REPORT.run(this.redis, [this.keys.spools], [spool, batches, since ?? 0]);
  }
}
