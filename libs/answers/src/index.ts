export * from './answers.module';
export * from './lookup/answer';
export * from './lookup/lookup-request';
export * from './lookup/lookups';
export * from './lookup/warnings';
export * from './search/connection-search';
