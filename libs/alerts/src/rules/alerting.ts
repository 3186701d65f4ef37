// Rules on the alerts themselves, so that no news is good news.
import { AlertChannels } from '#libs/database';
import { MINUTE } from '#libs/domain';
import { rule, threshold } from './rule';
import { moment, sentence, some } from './words';

const hasLasted = (since: number | null, minutes: number, now: number): since is number =>
  since !== null && now - since >= minutes * MINUTE;

export const ruleFailing = rule({
  name: 'rule-failing',
  title: 'Rules cannot be checked',
  about: 'Some rules cannot see what they need. Their alerts stay as they are meanwhile.',
  severity: 'warning',
  every: MINUTE,
  thresholds: { minutes: threshold('Minutes', 10, 0, 1440) },
  check({ minutes }, { now, rules }) {
    const [first, ...others] = rules.filter(({ failingSince }) => hasLasted(failingSince, minutes, now));
    if (!first) return [];
    const subject = others.length === 0 ? first.title : some(others.length + 1, 'rule');
    const summary = sentence(`${first.title}: ${first.problem}`);
    return [{ key: 'rules', subject, summary, page: '/alerts?tab=rules' }];
  },
});

export const deliveryFailing = rule({
  name: 'delivery-failing',
  title: 'Alerts cannot be delivered',
  about: 'A channel keeps failing. Its alerts wait, and the other channels hear of it.',
  severity: 'warning',
  every: MINUTE,
  thresholds: { minutes: threshold('Minutes', 15, 0, 1440) },
  async check({ minutes }, { now, database }) {
    return (await new AlertChannels(database).all()).flatMap(({ id, name, enabled, failingSince }) =>
      enabled && hasLasted(failingSince, minutes, now)
        ? {
            key: String(id),
            subject: name,
            summary: `Nothing has reached it since ${moment(failingSince)}.`,
            page: '/alerts?tab=channels',
          }
        : [],
    );
  },
});
