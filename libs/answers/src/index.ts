export * from './answers.module';
export { type Coverage, NEGATIVE_REASONS } from './coverage/check-coverage';
export * from './coverage/coverage-calendar';
export * from './kept/answer-checker';
export * from './kept/differences';
export * from './kept/kept-answer';
export * from './lookup/answer';
export * from './lookup/find-lead';
export * from './lookup/lead';
export * from './lookup/look-up';
export * from './lookup/look-up-many';
export * from './lookup/lookup-request';
export * from './lookup/mappings';
export * from './lookup/port-timeline';
export { understood } from './lookup/understood';
export * from './lookup/warnings';
export type { NamedConnection } from './search/name-connections';
export * from './search/search-connections';
export * from './search/search-sessions';
export * from './search/searching';
export * from './summaries/describe-subscriber';
export * from './summaries/summarise';
export {
  LONGEST_SUMMARY_DAYS,
  type SummaryFilter,
  summaryPermissions,
  USUAL_LIMIT,
} from './summaries/summary-request';
export * from './summaries/tabulate-summary';
