export * from './dated-rows';
export * from './import-file';
