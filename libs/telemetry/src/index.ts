export * from './log';
export * from './retry';
