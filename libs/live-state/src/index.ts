export * from './active-sessions';
export * from './change';
export * from './live-records';
export * from './live-shards';
export * from './open-connections';
export * from './shard-writer';
export * from './waiting-half';
