export * from './asa-lines';
export * from './disorder';
export * from './isp';
export * from './radius-client';
export * from './random';
export * from './syslog-client';
export * from './timeline';
export type * from './truth';
export * from './wire';
