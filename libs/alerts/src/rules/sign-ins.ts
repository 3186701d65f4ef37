import { failedSignInsSince } from '#libs/database';
import { MINUTE } from '#libs/domain';
import { rule, threshold, withinMinutes } from './rule';
import { moment, some } from './words';

export const failedSignIns = rule({
  name: 'failed-sign-ins',
  title: 'Repeated failed sign-ins',
  about: 'Many wrong passwords or codes came from one address, or from several for one user.',
  severity: 'warning',
  every: MINUTE,
  thresholds: { failures: threshold('Failures', 10, 2, 10_000), minutes: withinMinutes(15) },
  async check({ failures: fewest, minutes }, { read, since }) {
    const from = since(minutes);
    return (await read((manager) => failedSignInsSince(manager, from, fewest))).map(
      ({ address, username, failures }) => {
        const subject = username === null ? (address ?? 'An unknown address') : `User ${username}`;
        const where = username === null ? 'from there' : 'from several addresses';
        const summary = `${some(failures, 'sign-in')} failed ${where} since ${moment(from)}.`;
        return { key: subject, subject, summary, page: '/audit' };
      },
    );
  },
});
