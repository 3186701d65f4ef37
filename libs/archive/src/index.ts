export * from './address-conditions';
export * from './archive-file';
export * from './checksums';
export * from './connection-files';
export * from './engine';
export * from './manifest';
export * from './parquet';
export * from './volume-directory';
