export * from './certificate';
export * from './nest-options';
export * from './run-app';
export * from './runtime.module';
