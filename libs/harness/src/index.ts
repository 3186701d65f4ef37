export * from './running-instance';
export * from './waiting';
export * from './free-port';
