import { HOUR } from '#libs/domain';

// The limits that are not settings. docs/exports.md lists them all.

export const UNFINISHED_PER_USER = 10;
/** Two, so that a small export need not wait for a large one. */
export const RUNNING_AT_ONCE = 2;
export const LONGEST_RUN_HOURS = 2;
export const LONGEST_RUN = LONGEST_RUN_HOURS * HOUR;
export const MOST_COLUMNS = 100;
export const MOST_LAYOUTS = 100;
export const PAGE_ROWS = 1000;
/** Longer than a search's, since nobody is waiting at a screen. */
export const PAGE_SECONDS = 120;
/** An export that was running each time the API died may be the cause. */
export const MOST_CRASHES = 3;
/** The private PostgreSQL and Redis share the disk, and logs are lost if it fills. */
export const DISK_RESERVE_MIB = 512;
