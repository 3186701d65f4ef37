export * from './custom/custom-format';
export { FIELDS, LONGEST_PATTERN, WILDCARDS } from './custom/pattern';
export * from './event-records';
export * from './formats';
export * from './line-filter';
export * from './nat-format';
export * from './stamp-time';
export * from './syslog-header';
