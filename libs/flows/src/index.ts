export * from './flow-decoder';
export * from './flow-message';
export type { FlowReading } from './nat-record';
export type { DataSet } from './waiting-sets';
