export * from './answer-rows';
export * from './result-table';
