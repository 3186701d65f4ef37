export { readDateFormat } from './date-format';
export * from './writers';
export * from './table';
