export * from './writers';
export * from './table';
