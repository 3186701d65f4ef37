export * from './answers.module';
export * from './lookup/answer';
export * from './lookup/look-up';
export * from './lookup/lookup-request';
export * from './lookup/warnings';
export * from './search/search-connections';
export * from './search/search-sessions';
