export { wideEncodingOf } from './encoding';
export type { ColumnNames, Places } from './headers';
export { LARGEST_FILE, LAST_ROW, MEGABYTE, MOST_COLUMNS, type SheetRow } from './sheet';
export * from './table';
