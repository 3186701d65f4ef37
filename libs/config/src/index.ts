export * from './apps';
export * from './claim';
export * from './data-directory';
export * from './listeners';
export * from './settings';
export * from './startup-error';
export * from './variables';
export * from './vault';
