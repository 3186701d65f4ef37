export * from './alerting.module';
export { Dispatcher } from './delivery/dispatcher';
export { readHost, readWebhookUrl } from './delivery/guard';
export { limitsOf, type Rule, severityOf } from './rules/rule';
export * from './rules/rules';
export * from './watch';
