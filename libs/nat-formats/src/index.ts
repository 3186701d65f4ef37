export * from './formats';
export * from './nat-format';
export * from './stamp-time';
export * from './syslog-header';
