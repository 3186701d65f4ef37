export * from './agent-transport';
export * from './batcher';
export * from './intake.module';
export * from './known-senders';
export * from './start-agent';
export * from './tally';
export * from './udp-listener';
export * from './until-quiet';
