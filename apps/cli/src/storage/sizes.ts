const UNITS = ['B', 'kB', 'MB', 'GB', 'TB', 'PB'];

export function size(bytes: number | null | undefined): string {
  if (bytes === null || bytes === undefined) return '-';
  const power = Math.min(UNITS.length - 1, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${UNITS[power]}`;
}
