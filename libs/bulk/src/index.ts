export * from './answer-rows';
export * from './file-reference';
export * from './result-table';
