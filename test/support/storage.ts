import { until } from '#libs/harness';
import { at, T0 } from './wire';

export const DAY = 86_400;

/** The UTC midnight so many days ago, in the tests' seconds. */
export const daysAgo = (days) => (Math.floor(Date.now() / 1000 / DAY) - days) * DAY - T0;
export const dayOf = (seconds) => at(seconds).slice(0, 10);

/** An admin at the Storage routes. */
export class Keeper {
  constructor(readonly site) {}

  async ended({ id }) {
    return until('the run to end', async () => {
      const run = await this.site.instance.api(`/maintenance/runs/${id}`);
      return run.finishedAt !== null && run;
    });
  }

  async run(route = '/maintenance/runs', body = undefined) {
    const { status, body: run } = await this.site.instance.call('POST', route, { body });
    expect([status, run.detail]).toEqual([201, undefined]);
    return this.ended(run);
  }

  /** A run that must succeed. */
  async maintain(route = undefined) {
    const run = await this.run(route);
    expect([run.status, run.error]).toEqual(['done', null]);
    return run;
  }

  act(action, period) {
    return this.maintain(`/storage/${period.includes('-') ? 'days' : 'years'}/${period}/${action}`);
  }

  async day(name) {
    return (await this.site.list('/storage/days')).find(({ day }) => day === name);
  }

  async settings(change) {
    expect((await this.site.instance.call('PATCH', '/settings', { body: change })).status).toBe(200);
  }
}
