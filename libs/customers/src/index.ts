export * from './import-customers';
export { periodInWords } from './plan-import';
