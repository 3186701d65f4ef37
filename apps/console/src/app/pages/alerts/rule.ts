import { allPages } from '../../api/all-pages';
import { api, type Schemas } from '../../api/client';
import type { RequestOptions } from '../../api/load';

export type AlertRule = Schemas['AlertRuleItem'];
export type RuleName = NonNullable<Schemas['SilenceOrder']['rule']>;

export const fetchRules = (request: RequestOptions): Promise<AlertRule[]> =>
  allPages((query) => api.GET('/api/v1/alerts/rules', { ...request, params: { query } }));
