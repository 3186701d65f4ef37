export * from './channel-counts';
export * from './needed-apps';
export * from './readings';
export * from './system-state';
export * from './system-watch';
