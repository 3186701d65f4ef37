export {
  readPlaces,
  REQUEST_COLUMN_NAMES,
  type RequestColumn,
  type RequestPlaces,
  statedInHeadings,
} from './files/columns';
export { FileHabits, TWELVE_HOUR_WARNING } from './files/file-habits';
export * from './files/request-file';
export { type FileReading, inZone, requestOf } from './files/row-request';
export * from './notices/notice';
export * from './notices/read-notice';
export * from './times/calendar-date';
export * from './times/in-words';
export * from './times/written-time';
export { readZone } from './times/written-zone';
export * from './unclear';
export * from './written-address';
