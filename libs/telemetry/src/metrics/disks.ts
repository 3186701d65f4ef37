import type { Reading } from './registry';

export interface ReportedDisk {
  use: string;
  path: string;
  totalBytes: number;
  freeBytes: number;
}

export const DISK_READINGS: Reading<ReportedDisk[]>[] = [
  {
    name: 'hummingbird_disk_free_bytes',
    help: 'Free room on the disk that holds a directory.',
    of: (disks) => disks.map(({ use, path, freeBytes }) => [{ use, path }, freeBytes]),
  },
  {
    name: 'hummingbird_disk_size_bytes',
    help: 'The size of the disk that holds a directory.',
    of: (disks) => disks.map(({ use, path, totalBytes }) => [{ use, path }, totalBytes]),
  },
];
