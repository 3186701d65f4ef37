export * from './certificate';
export * from './client-policy';
export * from './nest-options';
export * from './run-app';
export * from './runtime.module';
